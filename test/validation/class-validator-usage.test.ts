import { expect, it } from '@jest/globals';
import { Type } from 'class-transformer';
import {
  ArrayMinSize,
  IsEnum,
  IsInt,
  IsNotEmpty,
  IsOptional,
  IsString,
  Min,
  registerDecorator,
  ValidateIf,
  ValidateNested,
} from 'class-validator';
import { echo, errorsOf, pathsOf } from './echo.js';

enum Delivery {
  Pickup = 'pickup',
  Courier = 'courier',
}
enum Speed {
  Slow,
  Fast,
}

function custom(name: string, other: string, holds: (value, other) => unknown): PropertyDecorator {
  return (target, property) =>
    registerDecorator({
      name,
      target: target.constructor,
      propertyName: String(property),
      constraints: [other],
      validator: {
        validate: (value, { object }) => holds(value, object[other]) as boolean,
        defaultMessage: () => `$property does not fit $constraint1`,
      },
    });
}

class Line {
  @IsInt() @Min(1) qty: number;
  @IsOptional() @IsEnum(Speed, { each: true }) speeds?: Speed[];
}

class Order {
  @IsEnum(Delivery) delivery: Delivery;
  @ValidateIf((order: Order) => order.delivery === Delivery.Courier) @IsNotEmpty() address?: string;
  @ValidateIf((_, value) => value !== null) @IsString() note: string | null;
  @ArrayMinSize(1) @ValidateNested({ each: true }) @Type(() => Line) lines: Line[];
  @IsOptional() @custom('isLonger', 'delivery', async (value, other) => value.length > other.length) code?: string;
}

const order = { delivery: 'pickup', note: null, lines: [{ qty: 1, speeds: [0, 1] }] };

it('takes a class written for class-validator as it is', async () => {
  const { post, form } = await echo(Order);
  await post({ ...order, lines: [{ ...order.lines[0], price: 0 }] }).expect(201, order);
  await form('delivery=pickup&note=a&lines[0][qty]=1&lines[0][speeds][]=0&lines[0][speeds][]=1').expect(201, {
    ...order,
    note: 'a',
  });
  const wrong = { delivery: 'courier', lines: [{ qty: 0, speeds: ['Fast', 2] }, null, []], code: 'a' };
  expect(pathsOf(await post(wrong))).toEqual([
    'address',
    'code',
    'lines.0.qty',
    'lines.0.speeds.0',
    'lines.1',
    'lines.2',
    'note',
  ]);
  expect(pathsOf(await post({ ...order, lines: [{ qty: 0, speeds: [2] }] }))).toEqual([
    'lines.0.qty',
    'lines.0.speeds.0',
  ]);
});

it('answers 422 for any value of the wrong type in any field', async () => {
  const { post } = await echo(Order);
  for (const field of ['delivery', 'address', 'note', 'lines', 'code']) {
    for (const value of [1e308, true, [[]], { toString: 1, valueOf: 1, length: 9 }, '\0'])
      await post({ ...order, [field]: value }).expect(422);
  }
});

it("does not take a rule of the user's for the built-in rule of the same name", async () => {
  class Named {
    @IsString() kind: string;
    @custom('requiredIf', 'kind', (value, kind) => kind !== 'firm' || value !== '') tax: string;
    @custom('prohibitedUnless', 'kind', (value, kind) => kind === 'firm' || value === '') board: string;
    @custom('confirmed', 'kind', (value) => value === 'yes') terms: string;
  }
  const { post } = await echo(Named);
  await post({ kind: 'person', tax: '', board: '', terms: 'yes' }).expect(201);
  expect(errorsOf(await post({ kind: 'firm', tax: '', board: 'a', terms: 'yes' }))).toEqual({
    tax: ['tax does not fit kind'],
  });
  expect(pathsOf(await post({ kind: 'firm', board: 'a', terms: 'yes' }))).toEqual(['tax']);
});
