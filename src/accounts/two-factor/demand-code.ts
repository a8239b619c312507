import { SecondFactor, type PendingLogin } from '../../auth/passwords/second-factor.js';
import { Injectable } from '../../core/injection/decorators.js';
import { TwoFactorChallenge } from './two-factor-challenge.js';

/** Puts the challenge in the way of every login by password, the application's own included. */
@Injectable()
export class DemandCode extends SecondFactor {
  constructor(private readonly challenge: TwoFactorChallenge) {
    super();
  }

  demand(pending: PendingLogin): Promise<void> {
    return this.challenge.demand(pending);
  }
}
