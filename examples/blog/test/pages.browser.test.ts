import { setTimeout } from 'node:timers/promises';
import { describe, expect, it } from '@jest/globals';
import { TOTP } from 'otpauth';
import QRCode from 'qrcode';
import { PHONE } from '../../../test/accounts/pages/audit.js';
import { useBrowser } from '../../../test/support/browser.js';
import { PASSWORD, useBlog } from './blog.js';
import { Visitor } from './visitor.js';

const NEW_PASSWORD = 'quite another unusual passphrase';
const BODY = 'A small door in a big wall.';
const LONG = 180_000;

const newPage = useBrowser();

function useSite(env: Record<string, string> = {}) {
  const blog = useBlog('sqlite', env);
  const visit = async (javaScriptEnabled = false) =>
    new Visitor(await newPage({ viewport: PHONE, javaScriptEnabled }), blog.kit().url);
  const linkIn = async (email: string, subject: RegExp) => {
    const find = () => blog.mail.sentTo(email).findLast((mail) => subject.test(mail.subject));
    // Mail may leave after the response.
    while (!find()) await setTimeout(20);
    return /http\S+/.exec(find()!.text!)![0];
  };
  const logIn = async (email: string, wanted: string) => {
    const visitor = await visit();
    await visitor.open(wanted);
    await visitor.submit('Log in', { Email: email, Password: PASSWORD });
    return visitor;
  };
  return { blog, visit, linkIn, logIn };
}

describe('on a phone with JavaScript off', () => {
  const { blog, visit, linkIn, logIn } = useSite();

  it(
    'goes from sign-up through verification, posting, two-factor and a reset to logout',
    async () => {
      const email = 'writer@example.com';
      const writer = await visit();
      const { page } = writer;

      await writer.open('/');
      await writer.follow('Sign up');
      const signUp = { Name: 'First Writer', Email: email };
      await writer.submit('Create account', { ...signUp, Password: 'password', 'Confirm password': 'password' });
      expect(await writer.text('#register-password-error')).toMatch(/common/);
      expect(await page.getByLabel('Email').inputValue()).toBe(email);
      await writer.submit('Create account', { Password: PASSWORD, 'Confirm password': PASSWORD });
      expect(await writer.text()).toMatch(/Dashboard.*First Writer.*not verified/s);

      await writer.follow('Go to Posts');
      await writer.follow('Write a post');
      expect(writer.path).toBe('/verify-email');
      await writer.open(await linkIn(email, /Verify/));
      await writer.open('/posts/create');

      await writer.submit('Save post', { Title: 'The postern', Text: 'Too short.', Tags: 'doors, walls' });
      expect(await writer.text('#post-body-error')).toMatch(/20/);
      const cover = {
        name: 'cover.png',
        mimeType: 'image/png',
        buffer: await QRCode.toBuffer('cover', { width: 600 }),
      };
      await page.getByLabel('Cover').setInputFiles(cover);
      await writer.submit('Save post', { Text: BODY });
      expect(await writer.text('article')).toMatch(/doors\s+walls\s+The postern\s+First Writer.*A small door/s);
      expect(await page.locator('article img').evaluate((image: HTMLImageElement) => image.naturalWidth)).toBe(600);
      await writer.follow('Edit');
      await writer.submit('Save post', { Title: 'The <b>back</b> door' });
      await writer.submit('Add comment', { 'Your comment': 'More soon.' });
      expect(await writer.text()).toMatch(/The <b>back<\/b> door.*More soon\./s);

      const guest = await visit();
      await guest.open('/');
      expect(await guest.text()).not.toMatch(/Edit|Write a post/);
      await guest.follow('The <b>back</b> door');
      expect(await guest.text()).not.toMatch(/Edit|Delete|Remove/);

      await writer.follow('Profile');
      await writer.follow('Two-factor');
      await writer.submit('Confirm', { Password: PASSWORD });
      await writer.submit('Set up');
      const app = new TOTP({ secret: await writer.text('#setup-key') });
      expect(await page.locator('main img').evaluate((image: HTMLImageElement) => image.naturalWidth)).toBeGreaterThan(
        0,
      );
      await writer.submit('Turn on', { 'Authentication code': app.generate() });
      const [recoveryCode] = (await writer.text('#recovery-codes')).split('\n');

      await writer.submit('Log out');
      await writer.open('/dashboard');
      await writer.submit('Log in', { Email: email, Password: PASSWORD });
      expect(writer.path).toBe('/two-factor-challenge');
      // The code of this half-minute is used up.
      await writer.submit('Verify', { 'Authentication code': app.generate({ timestamp: Date.now() + 30_000 }) });
      expect(writer.path).toBe('/dashboard');

      await guest.open('/login');
      await guest.follow('Forgot your password?');
      await guest.submit('Send reset link', { Email: email });
      await guest.open(await linkIn(email, /Reset/));
      await guest.submit('Reset password', { 'New password': NEW_PASSWORD, 'Confirm new password': NEW_PASSWORD });
      await writer.open('/dashboard');
      expect(writer.path).toBe('/login');

      await guest.submit('Log in', { Email: email, Password: PASSWORD });
      expect(await guest.text('#login-email-error')).toMatch(/credentials/);
      await guest.submit('Log in', { Password: NEW_PASSWORD });
      await guest.page.getByText('Lost your device?').press('Enter');
      await guest.submit('Use recovery code', { 'Recovery code': recoveryCode });
      expect(guest.path).toBe('/dashboard');
      await guest.submit('Log out');
      await guest.open('/profile');
      expect(guest.path).toBe('/login');
    },
    LONG,
  );

  it(
    "keeps the errors of the profile's forms apart, and changes a name",
    async () => {
      const { email } = await blog.register();
      const user = await logIn(email, '/profile');

      await user.submit('Delete account', { Password: 'not my password' });
      const invalid = user.page.locator('[aria-invalid]');
      expect(await invalid.evaluateAll((fields) => fields.map(({ id }) => id))).toEqual(['delete-password']);
      await user.page.waitForSelector('#delete-password:focus');

      await user.submit('Save details', { Name: 'Renamed' });
      expect([await invalid.count(), await user.page.getByRole('status').count()]).toEqual([0, 1]);
      expect(await user.page.getByLabel('Name').inputValue()).toBe('Renamed');
    },
    LONG,
  );

  it(
    'creates and revokes a token, and ends another session',
    async () => {
      const { email } = await blog.register();
      const [user, elsewhere] = [await logIn(email, '/profile/tokens'), await logIn(email, '/dashboard')];
      await user.submit('Confirm', { Password: PASSWORD });
      await user.submit('Create token', { 'Token name': 'Deploy' });
      expect(await user.text('#new-token')).toMatch(/^\S{30,}$/);
      await user.submit('Revoke Deploy');
      expect(await user.text()).toContain('no tokens');

      await user.follow('Sessions');
      await user.submit('End all other sessions');
      await elsewhere.open('/dashboard');
      expect([user.path, elsewhere.path]).toEqual(['/profile/sessions', '/login']);
    },
    LONG,
  );

  it(
    'founds a team, invites someone, changes their role and removes them',
    async () => {
      const [first, second] = [await blog.register(), await blog.register()];
      const owner = await logIn(first.email, await linkIn(first.email, /Verify/));
      await owner.follow('Teams');
      await owner.submit('Create team', { 'Team name': 'Editors' });
      await owner.page.getByLabel('Role').selectOption('Member');
      await owner.submit('Send invitation', { Email: second.email });

      const invited = await logIn(second.email, await linkIn(second.email, /Verify/));
      await invited.open(await linkIn(second.email, /invitation/));
      await invited.submit('Accept invitation');
      expect(await invited.text()).toMatch(/Editors\s+Your role: Member/);
      expect(await invited.text()).not.toMatch(/Invite|Rename|Delete/);

      await owner.open(owner.path);
      await owner.page.getByText('Manage').click();
      await owner.page.locator('details').getByLabel('Role').selectOption('Admin');
      await owner.submit('Change role');
      expect(await owner.text()).toContain(`${second.email} · Admin`);
      await owner.page.getByText('Manage').click();
      await owner.submit('Remove');
      expect(await owner.text()).not.toContain(second.email);
    },
    LONG,
  );
});

describe.each([
  ['react', 'tailwind', 'bg-stone-50'],
  ['vue', 'bootstrap', 'bg-body-tertiary'],
])('rendered by %s with %s', (VIEW_ENGINE, THEME, bodyClass) => {
  const { blog, visit } = useSite({ VIEW_ENGINE, THEME });

  it(
    'signs in, edits a post and signs out',
    async () => {
      const { email, http } = await blog.register();
      await http.post('/posts').send({ title: 'A draft', body: BODY }).expect(201);
      const user = await visit(true);
      await user.open('/login');
      expect(await user.page.locator('body').getAttribute('class')).toContain(bodyClass);
      await user.page.getByLabel('Remember me').press('Space');
      await user.submit('Log in', { Email: email, Password: PASSWORD });
      expect(await user.page.context().cookies()).toContainEqual(
        expect.objectContaining({ name: 'session.remember.web' }),
      );

      await user.follow('Go to Posts');
      await user.follow('Edit A draft');
      await user.submit('Save post', { Title: 'Still a draft' });
      expect(await user.text('article')).toMatch(/^Draft\s+Still a draft.*A small door/s);
      await user.submit('Log out');
      await user.open('/');
      expect(await user.text()).toContain('no posts');
    },
    LONG,
  );
});
