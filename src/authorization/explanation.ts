import type { Decision } from './decision.js';

/** One thing that the gate consulted. */
export interface DecisionStep {
  readonly kind: 'before' | 'policy_before' | 'policy' | 'gate' | 'permission' | 'condition' | 'after' | 'default';
  /** The callback's name, the condition's text, or the permission. */
  readonly name: string;
  /** `skipped`: not open to guests. `conditional`: it returned a condition. `ignored`: there was an answer already. */
  readonly outcome: 'allowed' | 'denied' | 'abstained' | 'skipped' | 'conditional' | 'ignored';
  /** The role that granted a permission. */
  readonly role?: string;
}

/** A decision with the steps that led to it. It is plain data. */
export interface Explanation {
  readonly ability: string;
  /** The name of the subject's class. */
  readonly entity: string | undefined;
  readonly allowed: boolean;
  readonly message: string | undefined;
  readonly steps: readonly DecisionStep[];
}

/** The event for each decision of the gate. */
export class AccessDecided {
  readonly allowed: boolean;

  constructor(
    /** `null` for a guest. */
    readonly user: object | null,
    readonly ability: string,
    /** The record, class or value that was asked about. For a list, its entity class. */
    readonly subject: unknown,
    readonly decision: Decision,
    readonly steps: readonly DecisionStep[],
  ) {
    this.allowed = decision.allowed;
  }
}
