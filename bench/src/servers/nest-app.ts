import type { KeyObject } from 'node:crypto';
import {
  Body,
  Controller,
  ForbiddenException,
  Get,
  Injectable,
  Module,
  NotFoundException,
  Param,
  ParseIntPipe,
  Put,
  Req,
  UnauthorizedException,
  UseGuards,
  ValidationPipe,
  type INestApplication,
  type Type,
} from '@nestjs/common';
import { AuthGuard, PassportModule, PassportStrategy } from '@nestjs/passport';
import { InjectRepository, TypeOrmModule } from '@nestjs/typeorm';
import jwt from 'jsonwebtoken';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { Repository } from 'typeorm';
import { Post, UpdatePost, User } from './model.js';
import { announce, SECRET, settings } from './protocol.js';

@Controller()
class HelloController {
  @Get('hello')
  hello() {
    return { hello: 'world' };
  }
}

@Controller('posts')
@UseGuards(AuthGuard('jwt'))
class PostController {
  constructor(@InjectRepository(Post) private readonly posts: Repository<Post>) {}

  @Put(':post')
  async update(@Req() request: { user: User }, @Param('post', ParseIntPipe) id: number, @Body() input: UpdatePost) {
    const post = await this.posts.findOneBy({ id });
    if (!post) throw new NotFoundException();
    if (post.userId !== request.user.id) throw new ForbiddenException();
    return Object.assign(post, input);
  }
}

/** The same routes as Postern's server. The policy is a bare comparison, and tokens cannot be revoked. */
export function nestModule(key: string | KeyObject): Type {
  const { database } = settings();

  @Injectable()
  class JwtStrategy extends PassportStrategy(Strategy) {
    constructor(@InjectRepository(User) private readonly users: Repository<User>) {
      super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: key as string });
    }

    async validate({ sub }: { sub: string }) {
      const user = await this.users.findOneBy({ id: Number(sub) });
      if (!user) throw new UnauthorizedException();
      return user;
    }
  }

  @Module(
    database
      ? {
          imports: [
            TypeOrmModule.forRoot({ ...database, entities: [User, Post] }),
            TypeOrmModule.forFeature([User, Post]),
            PassportModule,
          ],
          controllers: [HelloController, PostController],
          providers: [JwtStrategy],
        }
      : { controllers: [HelloController] },
  )
  class AppModule {}
  return AppModule;
}

export async function serveNest(app: INestApplication): Promise<void> {
  app.useGlobalPipes(new ValidationPipe({ whitelist: true, transform: true }));
  await app.listen(0, '127.0.0.1');
  announce(app.getHttpServer(), jwt.sign({ sub: '1' }, SECRET, { expiresIn: '15m' }));
}
