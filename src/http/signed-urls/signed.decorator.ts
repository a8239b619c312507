import { andThen } from '../../core/maybe-promise.js';
import { createRouteDecorator, type RouteDecorator } from '../decorators/annotations.js';
import { SignedUrls } from './signed-urls.js';

/** Answers 403 unless the request's URL was made by `SignedUrls` and has not expired. */
export function Signed(): RouteDecorator {
  return createRouteDecorator((route) => {
    const urls = route.module.handle(SignedUrls, route.label);
    route.facts.rules.push('signed URL');
    route.addStep('admission', ({ request }) => andThen(urls.get(), (signed) => signed.verify(request.url)));
  });
}
