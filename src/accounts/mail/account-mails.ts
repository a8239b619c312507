import { Mailable, type MailMessage } from '../../mail/mailable.js';
import { h } from '../../views/element.js';

/** A mail of the accounts module. None greets by name, since a stranger may have chosen the name. */
export abstract class AccountMail extends Mailable {
  constructor(readonly to: string) {
    super();
  }

  protected compose(subject: string, before: string, after: string, url?: string): MailMessage {
    const link = url === undefined ? null : h('p', null, h('a', { href: url }, subject));
    return {
      to: this.to,
      subject,
      text: [before, url, after].filter(Boolean).join('\n\n'),
      html: h('div', null, h('p', null, before), link, h('p', null, after)),
    };
  }
}

export class VerifyEmailMail extends AccountMail {
  constructor(
    to: string,
    readonly url: string,
  ) {
    super(to);
  }

  build(): MailMessage {
    return this.compose(
      'Verify your email address',
      'Open this link within 60 minutes to verify your email address.',
      'If you did not ask for this, ignore this mail.',
      this.url,
    );
  }
}

export class ResetPasswordMail extends AccountMail {
  constructor(
    to: string,
    readonly url: string,
  ) {
    super(to);
  }

  build(): MailMessage {
    return this.compose(
      'Reset your password',
      'Open this link within 60 minutes to choose a new password. It works once.',
      'If you did not ask for this, ignore this mail. Your password stays as it is.',
      this.url,
    );
  }
}

export class TeamInvitationMail extends AccountMail {
  constructor(
    to: string,
    readonly url: string,
    readonly teamName: string,
  ) {
    super(to);
  }

  build(): MailMessage {
    return this.compose(
      'Accept your invitation to a team',
      `You are invited to join the team "${this.teamName}". Open this link within 7 days, and sign in or sign up with this email address.`,
      'If you do not want to join, ignore this mail.',
      this.url,
    );
  }
}

const NOTICES = {
  emailChanged: 'Your email address was changed',
  passwordChanged: 'Your password was changed',
  twoFactorEnabled: 'Two-factor authentication was turned on',
  twoFactorDisabled: 'Two-factor authentication was turned off',
  recoveryCodeUsed: 'A recovery code was used to sign in',
  recoveryCodesReplaced: 'Your recovery codes were replaced',
};

/** Tells a user of a change to how their account is protected. */
export class SecurityNoticeMail extends AccountMail {
  constructor(
    to: string,
    readonly notice: keyof typeof NOTICES,
  ) {
    super(to);
  }

  build(): MailMessage {
    const subject = NOTICES[this.notice];
    return this.compose(subject, `${subject}.`, 'If this was not you, contact us at once.');
  }
}
