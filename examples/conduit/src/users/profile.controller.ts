import { Controller, CurrentUser, Delete, Get, Guard, HttpCode, Model, Post, Public } from 'postern';
import { ProfileService } from './profile.service.js';
import { User } from './user.entity.js';

@Controller('profiles/:username')
@Guard()
export class ProfileController {
  constructor(private readonly profiles: ProfileService) {}

  @Get()
  @Public()
  async show(@Model({ key: 'username' }) author: User, @CurrentUser() viewer: User | null) {
    const [profile] = await this.profiles.present([author], viewer);
    return { profile };
  }

  @Post('follow')
  @HttpCode(200)
  async follow(@Model({ key: 'username' }) author: User, @CurrentUser() user: User) {
    await this.profiles.setFollowing(user, author, true);
    return this.show(author, user);
  }

  @Delete('follow')
  async unfollow(@Model({ key: 'username' }) author: User, @CurrentUser() user: User) {
    await this.profiles.setFollowing(user, author, false);
    return this.show(author, user);
  }
}
