import { currentUser } from '../../core/context/current-user.js';
import { parameterDecorator } from '../../http/decorators/parameters.js';
import { Permissions } from '../../permissions/permissions.js';
import { Teams } from './teams.js';

/** The user's team that the request's checks are about, or `null`. From here on, its grants are scoped to it too. */
export function CurrentTeam(): ParameterDecorator {
  return parameterDecorator({
    prepare(route) {
      const teams = route.module.handle(Teams, `@CurrentTeam() on ${route.label}`);
      return async (context) => {
        const user = await currentUser(context);
        const own = user ? await (await teams.get()).list(user) : [];
        if (!user || own.length === 0) return null;
        // Not the stored one: after a switch in mid-request, one team's permission would pass for another's.
        const permissions = await context.make(Permissions);
        const checked = await permissions.teamOfChecks(user);
        const team = own.find(({ id }) => id === checked) ?? null;
        if (team) permissions.setTeam(team.id);
        return team;
      };
    },
  });
}
