import {
  Auth,
  AuthModule,
  Body,
  Controller,
  CurrentUser,
  Get,
  Guard,
  Hasher,
  HttpCode,
  jwtGuard,
  Post,
  Public,
  type AuthOptions,
  type BootstrapOptions,
  type JwtGuardOptions,
  type UserConditions,
  type UserProvider,
} from 'postern';
import { serve, type Metadata } from '../support/app.js';

export const SECRET = 'a-test-secret-0123456789-of-enough-length';
export const PASSWORD = 'correct horse battery';
/** The cheapest argon2, to keep the tests quick. */
export const hashing = { memoryCost: 8, timeCost: 1 };
const HASH = await new Hasher({ hashing }).hash(PASSWORD);

export interface Member {
  id: number;
  email: string;
  role?: string;
  disabled?: boolean;
  born?: string;
}

/** Ada (1) and Bob (2), who both have `PASSWORD`. */
export class Members implements UserProvider<Member> {
  rows: Member[] = [
    { id: 1, email: 'ada@example.com', role: 'editor', born: 'first' },
    { id: 2, email: 'bob@example.com', role: 'reader', born: 'second' },
  ];
  hashes = new Map<number, string | null>([
    [1, HASH],
    [2, HASH],
  ]);
  loads = 0;
  lookUps: UserConditions[] = [];

  constructor(readonly name = 'members') {}

  get ada() {
    return this.rows[0]!;
  }

  get bob() {
    return this.rows[1]!;
  }

  idOf(user: Member) {
    return user.id;
  }

  findById(id: string) {
    this.loads++;
    return this.rows.find((row) => row.id === parseInt(id));
  }

  findByCredentials(conditions: UserConditions) {
    this.lookUps.push(conditions);
    const user = this.rows.find((row) => Object.entries(conditions).every(([key, value]) => row[key] === value));
    return user && { user, passwordHash: this.hashes.get(user.id) };
  }

  updatePasswordHash(user: Member, next: string, previous: string) {
    if (this.hashes.get(user.id) === previous) this.hashes.set(user.id, next);
  }

  isActive(user: Member) {
    return !user.disabled;
  }

  fingerprintOf(user: Member) {
    return user.born;
  }
}

@Controller()
export class AccountController {
  constructor(private readonly auth: Auth) {}

  @Post('login')
  @HttpCode(200)
  login(@Body() body: Record<string, unknown>) {
    return this.auth.attemptOrFail(body);
  }

  @Post('refresh')
  @HttpCode(200)
  refresh(@Body() body: Record<string, string>) {
    return this.auth.refresh(body.refresh_token!);
  }

  @Post('logout')
  @Guard()
  @HttpCode(204)
  logout() {
    return this.auth.logout();
  }

  @Post('logout-others')
  @Guard()
  @HttpCode(204)
  logoutOthers(@CurrentUser() user: object) {
    return this.auth.logoutEverywhere(user, { keepCurrent: true });
  }

  @Get('me')
  @Guard()
  me(@CurrentUser() user: object) {
    return user;
  }

  @Get('open')
  @Public()
  open(@CurrentUser('id') id: unknown) {
    return { id };
  }
}

export const bearer = (token: string) => ({ Authorization: `Bearer ${token}` });

export interface Setup extends Metadata {
  members?: Members;
  jwt?: Partial<JwtGuardOptions>;
  /** Replaces the secret. */
  keys?: Partial<JwtGuardOptions>;
  auth?: Partial<AuthOptions>;
}

/** Serves `AccountController` behind a JWT guard named `api`. */
export async function serveAuth(setup: Setup = {}, options?: BootstrapOptions) {
  const { members = new Members(), jwt, keys = { secret: SECRET }, auth: more, ...metadata } = setup;
  const guards = { api: jwtGuard({ users: members, ...keys, ...jwt }), ...more?.guards };
  const served = await serve(
    {
      ...metadata,
      imports: [AuthModule.forRoot({ hashing, ...more, guards }), ...(metadata.imports ?? [])],
      controllers: [AccountController, ...(metadata.controllers ?? [])],
    },
    options,
  );
  const { http } = served;
  return {
    ...served,
    members,
    auth: await served.app.make(Auth),
    me: (token: string) => http.get('/me').set(bearer(token)),
    refresh: (token: unknown) => http.post('/refresh').send({ refresh_token: token }),
    login: (body: object = {}) => http.post('/login').send({ email: 'ada@example.com', password: PASSWORD, ...body }),
  };
}
