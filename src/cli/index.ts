export { Command, type CommandHandler, type CommandInput, type CommandOptions } from './command.decorator.js';
