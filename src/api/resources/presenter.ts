import { Gate } from '../../authorization/gate.js';
import type { Context } from '../../core/context/context.js';
import { currentUser } from '../../core/context/current-user.js';
import { PosternError } from '../../core/postern-error.js';
import { Serializer } from '../../http/responses/serializer.js';
import { Urls, type UrlParameters } from '../../http/routing/urls.js';
import type { Field, Viewer } from './fields.js';
import { asInstance, RecordView } from './record-view.js';
import type { Resource } from './resource.js';

type FieldOf<Kind> = Extract<Field<object>, { kind: Kind }>;

const MAX_DEPTH = 32;

/** Turns records into data for one viewer. It takes a field at a time for all records, so that queries are shared. */
export class Presenter {
  private constructor(
    private readonly viewer: Viewer,
    private readonly serializer: Serializer,
    private readonly gate: Gate,
    private readonly urls: Urls,
  ) {}

  static async for(context: Context): Promise<Presenter> {
    const viewer = { context, user: await currentUser(context) };
    return new Presenter(viewer, await context.make(Serializer), await context.make(Gate), await context.make(Urls));
  }

  async present(resource: Resource<object>, records: readonly object[], depth = 0): Promise<object[]> {
    if (records.length === 0) return [];
    if (depth > MAX_DEPTH) {
      throw new PosternError(
        'E_CIRCULAR_RESPONSE',
        `The resource ${resource.name} is circular or over ${MAX_DEPTH} levels deep. Leave out the back reference.`,
      );
    }
    const rows = await Promise.all(
      records.map(async (given) => {
        const record = asInstance(resource.entity, given);
        const view = new RecordView(record, await this.serializer.concealed(record, this.viewer.context));
        return { view, data: {} as Record<string, unknown> };
      }),
    );
    for (const [name, field] of resource.fields) {
      const wanted = field.when && (await Promise.all(rows.map(({ view }) => field.when!(view.record, this.viewer))));
      const shown = wanted ? rows.filter((_, index) => wanted[index] === true) : rows;
      const values = await this.#values(
        field,
        shown.map(({ view }) => view),
        depth,
      );
      shown.forEach(({ data }, index) => {
        if (values[index] !== undefined) data[name] = values[index];
      });
    }
    return rows.map(({ data }) => data);
  }

  async #values(field: Field<object>, views: RecordView[], depth: number): Promise<unknown[]> {
    switch (field.kind) {
      case 'property':
        return views.map((view) => view.value(field.property));
      case 'computed':
        return Promise.all(views.map((view) => this.#compute(field, view)));
      case 'relation':
        return this.#related(field, views, depth);
      case 'links':
        return views.map((view) => this.#links(field, view));
      case 'abilities':
        return this.gate.forUser(this.viewer.user).abilities(
          views.map(({ record }) => record),
          field.names,
        );
    }
  }

  async #compute(field: FieldOf<'computed'>, view: RecordView): Promise<unknown> {
    const source = field.readsHidden ? new RecordView(view.record, []) : view;
    const values: Record<string, unknown> = {};
    for (const property of field.from) {
      const value = source.value(property);
      if (value === undefined) return undefined;
      // A related or embedded record may have concealed properties of its own.
      const nested = typeof value === 'object' && !field.readsHidden;
      values[property] = nested ? await this.serializer.serialize(value, this.viewer.context) : value;
    }
    return field.compute(values as never, this.viewer);
  }

  async #related(field: FieldOf<'relation'>, views: RecordView[], depth: number): Promise<unknown[]> {
    const loaded = views.map((view) => view.relation(field.property) as object | object[] | null | undefined);
    const records = [...new Set(loaded.flatMap((value) => value ?? []))];
    const presented = await this.present(field.resource(), records, depth + 1);
    const byRecord = new Map(records.map((record, index) => [record, presented[index]]));
    return loaded.map((value) =>
      Array.isArray(value) ? value.map((record: object) => byRecord.get(record)) : value && byRecord.get(value),
    );
  }

  #links({ links }: FieldOf<'links'>, view: RecordView): object {
    return Object.fromEntries(
      Object.entries(links).flatMap(([name, [route, sources = {}]]) => {
        const values = Object.entries(sources).map(([key, property]) => [key, view.value(property)] as const);
        if (values.some(([, value]) => value == null)) return [];
        return [[name, this.urls.route(route, Object.fromEntries(values) as UrlParameters)]];
      }),
    );
  }
}
