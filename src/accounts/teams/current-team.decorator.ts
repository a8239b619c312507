import { currentUser } from '../../core/context/current-user.js';
import { parameterDecorator } from '../../http/decorators/parameters.js';
import { Permissions } from '../../permissions/permissions.js';
import { Teams } from './teams.js';

/** The user's current team, or `null`. From here on, the request's grants are scoped to it as its checks are. */
export function CurrentTeam(): ParameterDecorator {
  return parameterDecorator({
    prepare(route) {
      const teams = route.module.handle(Teams, `@CurrentTeam() on ${route.label}`);
      return async (context) => {
        const user = await currentUser(context);
        const team = user && (await (await teams.get()).current(user));
        if (team) (await context.make(Permissions)).setTeam(team.id);
        return team;
      };
    },
  });
}
