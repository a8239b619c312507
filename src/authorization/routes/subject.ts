import type { Request } from 'express';
import type { Class } from '../../core/injection/token.js';
import { andThen, type MaybePromise } from '../../core/maybe-promise.js';
import { boundModels } from '../../http/binding/model-binding.js';
import { NotFoundException } from '../../http/errors/http-exception.js';
import type { RequestContext } from '../../http/request-context.js';

/** An entity, the name of a route parameter, a function of the request, or any other value. */
export type Subject = ((request: Request) => unknown) | Class | string | number | bigint | boolean | object;

export type SubjectReader = (context: RequestContext) => MaybePromise<unknown>;

export function isClass(subject: unknown): subject is Class {
  // Only a class has a `prototype` that cannot be replaced.
  return typeof subject === 'function' && Object.getOwnPropertyDescriptor(subject, 'prototype')?.writable === false;
}

export function isFinder(subject: unknown): subject is (request: Request) => unknown {
  return typeof subject === 'function' && !isClass(subject);
}

/** A parameter gives its bound record, else its text. A function that finds nothing gives a 404. */
export function subjectReader(subject: unknown): SubjectReader {
  if (typeof subject === 'string') {
    return (context) => {
      const { params } = context.request;
      return boundModels(context).get(subject) ?? (Object.hasOwn(params, subject) ? params[subject] : subject);
    };
  }
  if (!isFinder(subject)) return () => subject;
  return (context) =>
    andThen(subject(context.expose().req), (found) => {
      if (found === null || found === undefined) throw new NotFoundException();
      return found;
    });
}
