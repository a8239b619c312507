import type { Command } from 'commander';

export function registerGenerators(_program: Command): void {}
