import { Auth, Body, Controller, CurrentUser, Get, Guard, Hasher, Headers, HttpCode } from 'postern';
import { Post, Public, Put, ValidationException } from 'postern';
import { InjectRepository } from 'postern/database';
import { Repository } from 'typeorm';
import { BLANK } from '../error-formatter.js';
import { User } from './user.entity.js';
import { LoginUser, NewUser, UpdateUser } from './user.requests.js';

function present({ email, username, bio, image }: User, token: string) {
  return { user: { email, token, username, bio, image } };
}

@Controller()
@Guard()
export class UserController {
  constructor(
    private readonly auth: Auth,
    private readonly hasher: Hasher,
    @InjectRepository(User) private readonly users: Repository<User>,
  ) {}

  @Post('users')
  @Public()
  async register(@Body('user') input: NewUser) {
    const password = await this.hasher.hash(input.password);
    const user = await this.users.save({ ...input, password, bio: null, image: null });
    return present(user, (await this.auth.login(user)).access_token);
  }

  @Post('users/login')
  @Public()
  @HttpCode(200)
  async login(@Body('user') { email, password }: LoginUser) {
    const { access_token } = await this.auth.attemptOrFail({ email, password });
    return present(await this.auth.authenticate<User>(), access_token);
  }

  /** It gives back the request's own token, since a new one would let a stolen token renew itself. */
  @Get('user')
  show(@CurrentUser() user: User, @Headers('authorization') authorization = '') {
    return present(user, authorization.replace(/^\S+\s+/, ''));
  }

  /** RealWorld's clients keep their token after a change of password. Others should call `auth.logoutEverywhere()`. */
  @Put('user')
  async update(@CurrentUser() user: User, @Body('user') input: UpdateUser, @Headers('authorization') header = '') {
    if (Object.keys(input).length === 0) throw new ValidationException({ user: BLANK });
    await this.users.update(user.id, {
      ...input,
      password: input.password && (await this.hasher.hash(input.password)),
    });
    return this.show(await this.users.findOneByOrFail({ id: user.id }), header);
  }
}
