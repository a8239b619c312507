import 'reflect-metadata';

export { bootstrap } from './bootstrap.js';

export { AppKey } from './core/config/app-key.js';
export { ConfigModule } from './core/config/config.module.js';
export { defineConfig } from './core/config/define-config.js';
export { env } from './core/config/env.js';
export { Environment } from './core/config/environment.js';
export { ContextKey, currentContext, type Context } from './core/context/context.js';
export type { Duration } from './core/duration.js';
export { EventBus } from './core/events/event-bus.js';
export { OnEvent } from './core/events/on-event.decorator.js';
export { Deferred, Inject, Injectable, InjectLazy, Optional, Provides } from './core/injection/decorators.js';
export { ModuleRef } from './core/injection/module-ref.js';
export { Scope, Lazy, type Provider } from './core/injection/provider.js';
export { ServiceProvider } from './core/injection/service-provider.js';
export { InjectionToken, type Class, type Token } from './core/injection/token.js';
export type {
  BeforeApplicationShutdown,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from './core/lifecycle.js';
export { Logger } from './core/logging/logger.js';
export { LoggingModule, type LoggingOptions } from './core/logging/logging.module.js';
export type { AsyncOptions } from './core/modules/configurable.js';
export { lazyModule } from './core/modules/lazy-module.js';
export { Global, Module, type DynamicModule } from './core/modules/module.decorator.js';
export { PosternError } from './core/postern-error.js';
export { memoryState } from './core/state/memory-state.js';
export type { StateDriver, StateStore } from './core/state/state-store.js';
export { StateModule, type StateOptions } from './core/state/state.module.js';
export { Encrypter } from './core/crypto/encrypter.js';
export { Signer } from './core/crypto/signer.js';

export type { Application, BootstrapOptions } from './http/application.js';
export type { ModelOptions } from './http/binding/model-binding.js';
export { Model } from './http/binding/model.decorator.js';
export {
  applyDecorators,
  createMetadataDecorator,
  createRouteDecorator,
  SetMetadata,
} from './http/decorators/annotations.js';
export {
  All,
  Controller,
  Delete,
  Get,
  Head,
  HttpPost,
  Options,
  Patch,
  Post,
  Put,
} from './http/decorators/controller.js';
export {
  Catch,
  UseFilters,
  UseGuards,
  UseInterceptors,
  UseMiddleware,
  type CanActivate,
  type ExceptionFilter,
  type Interceptor,
} from './http/decorators/enhancers.js';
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
} from './http/decorators/parameters.js';
export { Envelope, Header, HttpCode } from './http/decorators/response.js';
export type { ErrorFormatter, ErrorReport } from './http/errors/error-report.js';
export {
  BadRequestException,
  ConflictException,
  ForbiddenException,
  HttpException,
  NotFoundException,
  ServiceUnavailableException,
  UnauthorizedException,
  UnprocessableEntityException,
} from './http/errors/http-exception.js';
export { HttpModule, type HttpOptions } from './http/http.module.js';
export type { Middleware } from './http/pipeline/middleware.js';
export { currentRequest, RequestContext } from './http/request-context.js';
export { redirect, redirectToRoute } from './http/responses/redirect.js';
export { Reply } from './http/responses/reply.js';
export { stream } from './http/responses/stream.js';
export type { Route } from './http/routing/route.js';
export { Urls } from './http/routing/urls.js';
export { Signed } from './http/signed-urls/signed.decorator.js';
export { SignedUrls, type SignedUrlOptions } from './http/signed-urls/signed-urls.js';

export { FormRequest, type AfterScope } from './validation/form-request.js';
export { OmitType, PartialType, PickType } from './validation/mapped-types.js';
export { Body, Param, Query, RawBody } from './validation/parameters.js';
export {
  DefaultValuePipe,
  ParseArrayPipe,
  ParseBoolPipe,
  ParseDatePipe,
  ParseEnumPipe,
  ParseFloatPipe,
  ParseIntPipe,
  ParseUUIDPipe,
} from './validation/pipes.js';
export { After, Before } from './validation/rules/dates.js';
export { Distinct } from './validation/rules/distinct.js';
export { Confirmed, EmptyToNull, NoTrim, Nullable, ProhibitedUnless, RequiredIf } from './validation/rules/presence.js';
export type { RuleArguments, ValidationRule } from './validation/schema/rule.js';
export { IsFile, type FileRules } from './validation/uploads/file-rules.js';
export { UploadedFile, UploadedFiles } from './validation/uploads/uploaded-file.js';
export { ValidationException, type ValidationFailure } from './validation/validation-exception.js';
export type { ValidationScope } from './validation/validation-scope.js';
export { ValidationModule, type ValidationModuleOptions } from './validation/validation.module.js';
export { Validator } from './validation/validator.js';

export { LockedOut, LoggedIn, LoggedOut, LoginAttempted, LoginFailed } from './auth/auth-events.js';
export type { AuthOptions } from './auth/auth-options.js';
export { Auth } from './auth/auth.js';
export { AuthModule } from './auth/auth.module.js';
export type { AttemptOptions, GuardView } from './auth/guard-view.js';
export type {
  GuardDriver,
  GuardFactory,
  GuardSetup,
  Identity,
  LoginOptions,
  Refusal,
} from './auth/guards/guard-driver.js';
export { jwtGuard } from './auth/guards/jwt/jwt-guard.js';
export type { IssuedTokens, JwtGuardOptions } from './auth/guards/jwt/jwt-options.js';
export { passportGuard, type PassportGuardOptions } from './auth/guards/passport/passport-guard.js';
export type { Credentials } from './auth/passwords/credentials.js';
export { Hasher } from './auth/passwords/hasher.js';
export { SecondFactor, type PendingLogin } from './auth/passwords/second-factor.js';
export { CurrentUser } from './auth/routes/current-user.decorator.js';
export { Guard, Guest, Public } from './auth/routes/guard.decorator.js';
export { TokenCan } from './auth/routes/token-can.decorator.js';
export type { Login } from './auth/users/revocations.js';
export type { UserConditions, UserId, UserProvider, UserSource } from './auth/users/user-provider.js';

export { AuthorizationModule, type AuthorizationOptions } from './authorization/authorization.module.js';
export { allOf, anyOf, not, Condition } from './authorization/conditions/condition.js';
export { where, type Fields } from './authorization/conditions/where.js';
export { allow, deny, denyAsNotFound, denyWithStatus, Decision } from './authorization/decision.js';
export { AccessDecided, type DecisionStep, type Explanation } from './authorization/explanation.js';
export type { FieldList } from './authorization/fields/field-rule.js';
export { Gate, type GateOptions } from './authorization/gate.js';
export { PERMISSION_SOURCE, type PermissionSource } from './authorization/permission-source.js';
export { AllowGuest, Policy } from './authorization/policies/policy.decorator.js';
export { AuthorizeResource, Can, CanAll, CanAny, type CanOptions } from './authorization/routes/can.decorator.js';
export { can, canAll, canAny } from './authorization/routes/can.middleware.js';
export type { UserGate } from './authorization/user-gate.js';
export { WithAbilities, type HasAbilities } from './authorization/with-abilities.js';
