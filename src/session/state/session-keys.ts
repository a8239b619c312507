/** The keys of a session's values. Parallel requests are merged key by key. */
export const CSRF = 'csrf';
export const PREVIOUS = 'previous';
/** Followed by the application's own key. */
export const DATA = 'data:';
/** Followed by the name of a guard. */
export const LOGIN = 'login:';
/** Followed by the name of a guard. */
export const INTENDED = 'intended:';

/** Every key that starts with this lasts for one further request. */
export const TRANSIENT = 'flash';
export const FLASH = 'flash:';
export const ERRORS = 'flash-errors';
export const OLD_INPUT = 'flash-old';
