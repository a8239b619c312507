import { afterEach, expect, it, jest } from '@jest/globals';
import { Body, Controller, Post } from 'postern';
import { serve } from '../support/app.js';

@Controller()
class Echo {
  @Post('echo') echo(@Body('text') text: string) {
    return { text };
  }
}

afterEach(() => void jest.useRealTimers());

it('reads a body while a test has faked the timers', async () => {
  const { http } = await serve({ controllers: [Echo] });
  jest.useFakeTimers({ doNotFake: ['nextTick'] });
  expect((await http.post('/echo').send({ text: 'hello' })).body).toEqual({ text: 'hello' });
});
