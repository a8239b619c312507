import { CurrentUser } from '../../auth/routes/current-user.decorator.js';
import { PersonalTokens } from '../../database/auth/personal-tokens.js';
import { Controller } from '../../http/decorators/controller.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import { redirectToRoute } from '../../http/responses/redirect.js';
import type { Presentable, Reply } from '../../http/responses/reply.js';
import { Body, Param } from '../../validation/parameters.js';
import { ValidationException } from '../../validation/validation-exception.js';
import { AccountSettings } from '../account-settings.js';
import { ConfirmPassword } from '../passwords/confirm-password.decorator.js';
import { AccountRoute } from '../routes/account-route.decorator.js';
import { isBrowser, outcome, pullSecret } from '../routes/outcome.js';
import { PageRenderer } from '../routes/page-renderer.js';
import { CreateTokenRequest } from '../routes/requests.js';

const at = (path = '') => ({ feature: 'tokens', web: `profile/tokens${path}`, api: `me/tokens${path}` }) as const;

const toTokens = (): Reply => redirectToRoute('profile.tokens');

@Controller()
@ConfirmPassword()
export class TokensController {
  readonly #tokens: PersonalTokens;
  readonly #offered: readonly string[];

  constructor(
    tokens: PersonalTokens,
    { guards, options }: AccountSettings,
    private readonly pages: PageRenderer,
  ) {
    this.#tokens = tokens.guard(guards.token!);
    this.#offered = options.tokenAbilities ?? [];
  }

  @AccountRoute('GET', { ...at(), name: 'profile.tokens' })
  async list(@CurrentUser() user: object): Promise<object> {
    const tokens = await this.#tokens.list(user);
    if (!isBrowser()) return tokens;
    return this.pages.render('tokens', {
      tokens: tokens.map(({ id, name, abilities, created_at, last_used_at, expires_at }) => ({
        name,
        abilities,
        createdAt: created_at,
        lastUsedAt: last_used_at,
        expiresAt: expires_at,
        revoke: this.pages.form('tokens.destroy', { id }),
      })),
      abilities: this.#offered,
      newToken: await pullSecret<string>('token'),
      create: this.pages.form('tokens.store'),
    });
  }

  @AccountRoute('POST', { ...at(), name: 'tokens.store', status: 201, field: 'name' })
  async create(@CurrentUser() user: object, @Body() input: CreateTokenRequest): Promise<Presentable> {
    const { name, abilities, expires_in_days: days } = input;
    const offered = this.#offered;
    // A form with no box ticked sends nothing, which must not come to mean every ability.
    if (offered.length > 0 && !(abilities?.length && abilities.every((ability) => offered.includes(ability))))
      throw new ValidationException({ abilities: `Choose at least one of ${offered.join(', ')}.` });
    const created = await this.#tokens.create(user, name, { abilities, expiresIn: days ? `${days}d` : undefined });
    return outcome({
      data: created,
      status: 'Your token is ready.',
      secret: { name: 'token', value: created.token },
      to: toTokens,
    });
  }

  @AccountRoute('DELETE', { ...at('/:id'), name: 'tokens.destroy', status: 204 })
  async revoke(@CurrentUser() user: object, @Param('id') id: string): Promise<Presentable> {
    if (!(await this.#tokens.revoke(user, id))) throw new NotFoundException('You have no such token.');
    return outcome({ status: 'The token is revoked.', to: toTokens });
  }
}
