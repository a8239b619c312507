import { Auth, Body, Controller, CurrentUser, Get, Guard, Hasher, HttpCode, Post, Public } from 'postern';
import { InjectRepository } from 'postern/database';
import { Repository } from 'typeorm';
import { User } from './user.entity.js';
import { Login, Refresh, Register } from './user.requests.js';

@Controller()
@Guard('api')
export class AuthController {
  constructor(
    private readonly auth: Auth,
    private readonly hasher: Hasher,
    @InjectRepository(User) private readonly users: Repository<User>,
  ) {}

  @Post('auth/register')
  @Public()
  async register(@Body() input: Register) {
    return this.auth.login(await this.users.save({ ...input, password: await this.hasher.hash(input.password) }));
  }

  @Post('auth/login')
  @Public()
  @HttpCode(200)
  login(@Body() { email, password }: Login) {
    return this.auth.attemptOrFail({ email, password });
  }

  @Post('auth/refresh')
  @Public()
  @HttpCode(200)
  refresh(@Body() input: Refresh) {
    return this.auth.refresh(input.refresh_token);
  }

  @Post('auth/logout')
  @HttpCode(204)
  logout() {
    return this.auth.logout();
  }

  @Get('me')
  me(@CurrentUser() user: User) {
    return user;
  }
}
