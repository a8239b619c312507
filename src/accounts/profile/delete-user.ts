import { EventBus } from '../../core/events/event-bus.js';
import { Inject, Injectable } from '../../core/injection/decorators.js';
import { AccountDeleted } from '../account-events.js';
import { OtherLogins } from '../logins/other-logins.js';
import { AccountRecords } from '../users/account-records.js';
import { UserStore } from '../users/user-store.js';

/** Deletes a user with all that the framework keeps about them. The caller checks that this is wanted. */
@Injectable()
export class DeleteUser {
  @Inject(UserStore) private readonly users!: UserStore;
  @Inject(AccountRecords) private readonly records!: AccountRecords;
  @Inject(OtherLogins) private readonly logins!: OtherLogins;
  @Inject(EventBus) private readonly events!: EventBus;

  async handle(user: object): Promise<void> {
    const account = await this.records.find(user);
    await this.records.transaction(async () => {
      if (account) await this.records.remove(account);
      await this.users.remove(user);
    });
    await this.logins.endAll(user);
    await this.events.emit(new AccountDeleted(user));
  }
}
