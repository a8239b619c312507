import { describe, expect, it } from '@jest/globals';
import { createReadStream, readFileSync } from 'node:fs';
import { Mailable, Mailer, MailModule, mailView, type MailDriver } from 'postern/mail';
import { QueueModule } from 'postern/queue';
import { h, html, ViewsModule } from 'postern/views';
import type { Provider } from 'postern';
import { boot } from '../support/app.js';

export interface Delivered {
  from: string;
  recipients: string[];
  subject: string;
  text: string;
  /** The name and size of each attachment. */
  files: [string, number][];
}

export interface Subject {
  transport?: MailDriver;
  overrides?: Provider[];
  delivered(): Delivered[];
}

const LINK = `https://blog.test/reset-password/${'a1B2'.repeat(30)}?email=a%40b.test&token=T0k3n&signature=S1g`;

class Reset extends Mailable {
  constructor(private readonly user: { email: string; name: string }) {
    super();
  }
  async build() {
    const Page = ({ name }: { name: string }) => h('p', null, name, ', ', h('a', { href: LINK }, 'reset it'), '.');
    return { to: this.user, subject: 'Zurücksetzen 🎉', html: mailView(Page, { name: this.user.name }) };
  }
}

/** What every transport does. */
export function transportContract(name: string, create: () => Promise<Subject>) {
  async function setUp() {
    const { transport, overrides, delivered } = await create();
    const imports = [
      MailModule.forRoot({ transport, from: 'Blog <blog@blog.test>' }),
      QueueModule.forRoot(),
      ViewsModule.forRoot({ engine: html() }),
    ];
    return { mailer: await (await boot({ imports }, { overrides })).make(Mailer), delivered };
  }

  describe.each(['send', 'queue'] as const)(`${name}, through %s()`, (method) => {
    it('delivers a mail class with a view, from the default sender, with its link whole', async () => {
      const { mailer, delivered } = await setUp();
      await mailer[method](new Reset({ email: 'ada@a.test', name: '<b>Ada</b>' }), { bcc: 'audit@a.test' });
      expect(delivered()).toEqual([
        {
          from: 'blog@blog.test',
          recipients: ['ada@a.test', 'audit@a.test'],
          subject: 'Zurücksetzen 🎉',
          text: `<b>Ada</b>, reset it ${LINK} .`,
          files: [],
        },
      ]);
    });

    it('attaches bytes, streams and strings, and takes a string for its content', async () => {
      const { mailer, delivered } = await setUp();
      const attachments = [
        { filename: 'a.bin', content: new Uint8Array([0, 255, 10]) },
        { filename: '../../LICENSE', content: createReadStream('LICENSE') },
        { filename: 'c.txt', content: 'LICENSE', path: 'LICENSE' },
      ];
      await mailer[method]({ to: 'a@a.test', from: 'own@blog.test', subject: 'Files', text: 'See', attachments });
      expect(delivered()[0].from).toBe('own@blog.test');
      expect(delivered()[0].files).toEqual([
        ['a.bin', 3],
        ['LICENSE', readFileSync('LICENSE').length],
        ['c.txt', 7],
      ]);
    });

    it('adds no recipient or header for line breaks and commas in a name or subject', async () => {
      const { mailer, delivered } = await setUp();
      const to = { email: 'a@a.test', name: 'Doe", other@b.test\r\nBcc: other@b.test' };
      await mailer[method]({ to, subject: 'Hi\r\nBcc: other@b.test', text: 'Body' });
      expect(delivered()).toMatchObject([{ recipients: ['a@a.test'], subject: 'Hi Bcc: other@b.test', text: 'Body' }]);
    });

    it('refuses an address that is not exactly one', async () => {
      const { mailer, delivered } = await setUp();
      const addresses = [
        ...['a@a.test, b@b.test', 'a@a.test\r\nBcc: b@b.test', 'a@a.test <b@b.test>', 'list: a@a.test;', '', 'a'],
        ...['"b@b.test,"@a.test', '=?utf-8?q?b=40b.test=3e?=@a.test', 'a@⑴.test', { email: ['a@a.test'] }, null],
      ];
      for (const to of addresses) {
        await expect(mailer[method]({ to: to as never, subject: 'Hi', text: 'Body' })).rejects.toMatchObject({
          status: 422,
          code: 'E_MAIL_INVALID_ADDRESS',
        });
      }
      expect(delivered()).toEqual([]);
    });
  });
}
