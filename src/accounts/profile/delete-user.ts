import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { AccountDeleted } from '../account-events.js';
import { OtherLogins } from '../logins/other-logins.js';
import { Teams } from '../teams/teams.js';
import { AccountRecords } from '../users/account-records.js';
import { UserStore } from '../users/user-store.js';

/** Deletes a user with all that the framework keeps about them. The caller checks that this is wanted. */
@Injectable()
export class DeleteUser {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(Teams) private readonly teams!: Teams;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(EventBus) private readonly events!: EventBus;

  /** It refuses, with a 422, the owner of a team that has other members. */
  async handle(user: object): Promise<void> {
    const account = await this.records.find(user);
    await this.teams.release(user, this.users.emailOf(user), async () => {
      if (account) await this.records.remove(account);
      await this.users.remove(user);
    });
    await this.logins.endAll(user);
    await this.events.emit(new AccountDeleted(user));
  }
}
