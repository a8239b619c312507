import { Module } from 'postern';
import { AuthController } from './auth.controller.js';

@Module({ controllers: [AuthController] })
export class UsersModule {}
