import { Body, Controller, Get, Post, Query, type BootstrapOptions, type Class } from 'postern';
import { serve, type Metadata } from '../support/app.js';

/** Serves `POST /` and `GET /`, which validate the body or the query as `type`. `seen` is what the handlers got. */
export async function echo(type: Class, metadata: Metadata = {}, options: BootstrapOptions = {}) {
  const seen = [];
  @Controller()
  class EchoController {
    @Post() store(@Body() input: unknown) {
      seen.push(input);
      return input;
    }
    @Get() index(@Query() input: unknown) {
      seen.push(input);
      return input;
    }
  }
  for (const name of ['store', 'index'])
    Reflect.defineMetadata('design:paramtypes', [type], EchoController.prototype, name);
  const served = await serve({ controllers: [EchoController], ...metadata }, options);
  const post = (body?: object | string) => served.http.post('/').type('json').send(body);
  const form = (body: string) => served.http.post('/').type('form').send(body);
  return { ...served, seen, post, form };
}

/** The messages by path of a 422. */
export function errorsOf(response: { status: number; body }): Record<string, string[]> {
  if (response.status !== 422) throw new Error(`Expected 422, got ${response.status} ${JSON.stringify(response.body)}`);
  return response.body.error.details;
}

export function pathsOf(response: { status: number; body }): string[] {
  return Object.keys(errorsOf(response)).sort();
}
