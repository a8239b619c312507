import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { Controller } from '../../http/decorators/controller.js';
import { AccountRoute } from '../routes/account-route.decorator.js';

/** Apart from the others, so that asking who the user is builds no service. */
@Controller()
export class MeController {
  @AccountRoute('GET', { api: 'me', name: 'me', admits: 'tokens' })
  show(@CurrentUser() user: object): object {
    return user;
  }
}
