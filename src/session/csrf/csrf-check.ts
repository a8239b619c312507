import type { MaybePromise } from '../../core/maybe-promise.js';
import { bodyFormat } from '../../http/body/content-type.js';
import { HttpException } from '../../http/errors/http-exception.js';
import { multipartForm } from '../../validation/form-fields.js';
import { CSRF } from '../state/session-keys.js';
import { isSafeMethod } from '../web/client-kind.js';
import type { WebRequest } from '../web/web-request.js';
import { tokenMatches } from './csrf-token.js';

export function csrfFailure(): HttpException {
  return new HttpException(419, 'This page has expired. Reload it and try again.', { code: 'E_CSRF_TOKEN' });
}

/** The second line of defence: a browser says itself when another site made the request. */
function isCrossSite({ context, settings }: WebRequest): boolean {
  const { origin = '', 'sec-fetch-site': site } = context.request.headers;
  return site === 'cross-site' && !settings.trustedOrigins.has(origin);
}

/** Removes the field, so that validation and handlers see the application's own fields alone. */
function takeField(web: WebRequest, fields: unknown): void {
  if (typeof fields !== 'object' || fields === null || !Object.hasOwn(fields, '_token')) return;
  web.formToken = (fields as Record<string, unknown>)._token;
  Reflect.deleteProperty(fields, '_token');
}

function sentTokens(web: WebRequest): unknown[] {
  const { headers } = web.context.request;
  return isCrossSite(web) ? [] : [web.formToken, headers['x-xsrf-token'], headers['x-csrf-token']].filter(Boolean);
}

/** A session that is not loaded matches nothing. */
function matchesSession(web: WebRequest): boolean {
  return sentTokens(web).some((token) => tokenMatches(token, web.session.get<string>(CSRF)));
}

async function hasToken(web: WebRequest): Promise<boolean> {
  if (sentTokens(web).length === 0) return false;
  await web.load();
  return matchesSession(web);
}

/** Whether a failed request came from our own form. An upload can be refused while it is read, before its token is checked. */
export function isOwnForm(web: WebRequest): boolean {
  takeField(web, web.context.request.body);
  return web.trusted || matchesSession(web);
}

function refuse(web: WebRequest): void {
  // A guest on a mixed route may be an API client. It goes on, but without the session that it has not proved its own.
  if (!web.isMixed || web.identifiedByCookie) throw csrfFailure();
  web.session.detach();
}

/** A route reads an upload only once its user is authorized, and the token may be among the upload's fields. */
async function mayAwaitUpload(web: WebRequest): Promise<boolean> {
  if (bodyFormat(web.context.request) !== 'multipart' || isCrossSite(web)) return false;
  return (await web.load()).get(CSRF) !== undefined;
}

/** Runs once the guards have let the request in. Only a caller that runs `checkUploadCsrf` later may say so. */
export function checkCsrf(web: WebRequest, exempt: boolean, checksUpload = false): MaybePromise<void> {
  const { request } = web.context;
  web.settle();
  web.trusted ||= exempt || isSafeMethod(request);
  takeField(web, request.body);
  if (web.trusted || web.session.isDetached) return;
  return hasToken(web).then(async (valid) => {
    web.trusted = valid;
    if (!valid && !(checksUpload && (await mayAwaitUpload(web)))) refuse(web);
  });
}

async function readUpload(web: WebRequest): Promise<void> {
  takeField(web, await multipartForm(web.context));
  takeField(web, web.context.request.body);
  web.trusted = await hasToken(web);
  if (!web.trusted) refuse(web);
}

/** Runs just before a route's input is validated. */
export function checkUploadCsrf(web: WebRequest): MaybePromise<void> {
  return web.trusted || web.session.isDetached ? undefined : readUpload(web);
}
