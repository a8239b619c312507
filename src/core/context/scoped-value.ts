import { currentFrame, runInFrame } from './frame.js';

/** A value that holds for one call and all that it awaits, such as the open transaction. Siblings never see it. */
export class ScopedValue<T> {
  get(): T | undefined {
    return currentFrame()?.values?.get(this) as T | undefined;
  }

  run<R>(value: T | undefined, work: () => R): R {
    const frame = currentFrame();
    return runInFrame({ ...frame, values: new Map(frame?.values).set(this, value) }, work);
  }
}
