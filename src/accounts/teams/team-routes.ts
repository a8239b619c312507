import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Reply } from '../../http/responses/reply.js';
import type { AccountRouteOptions } from '../routes/account-route.decorator.js';

/** In the API they are under `me`, where they leave `/teams` to the application. */
export function at(path: string, name: string, status?: number): AccountRouteOptions {
  return { feature: 'teams', web: path, api: `me/${path}`, name, status };
}

export function toTeam(team: string): () => Reply {
  return () => redirectToRoute('teams.show', { team });
}

export function toTeams(): Reply {
  return redirectToRoute('teams');
}
