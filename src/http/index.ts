export type { Application, BootstrapOptions } from './application.js';
export type { ModelOptions } from './binding/model-binding.js';
export { Model } from './binding/model.decorator.js';
export {
  applyDecorators,
  createMetadataDecorator,
  createRouteDecorator,
  SetMetadata,
} from './decorators/annotations.js';
export { All, Controller, Delete, Get, Head, HttpPost, Options, Patch, Post, Put } from './decorators/controller.js';
export {
  Catch,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UseMiddleware,
  type CanActivate,
  type ExceptionFilter,
  type Interceptor,
} from './decorators/enhancers.js';
export {
  createParamDecorator,
  Ctx,
  Headers,
  Ip,
  Req,
  Res,
  UsePipes,
  type ArgumentMetadata,
  type PipeTransform,
} from './decorators/parameters.js';
export { Envelope, Header, HttpCode } from './decorators/response.js';
export type { ErrorFormatter, ErrorReport } from './errors/error-report.js';
export {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  HttpException,
  NotFoundException,
  ServiceUnavailableException,
  UnauthorizedException,
  UnprocessableEntityException,
} from './errors/http-exception.js';
export { HttpModule, type HttpOptions } from './http.module.js';
export type { Middleware } from './pipeline/middleware.js';
export { currentRequest, type RequestContext } from './request-context.js';
export { redirect, redirectToRoute } from './responses/redirect.js';
export type { Reply } from './responses/reply.js';
export { stream } from './responses/stream.js';
export type { Route } from './routing/route.js';
export { Urls } from './routing/urls.js';
export { Signed } from './signed-urls/signed.decorator.js';
export { SignedUrls, type SignedUrlOptions } from './signed-urls/signed-urls.js';
