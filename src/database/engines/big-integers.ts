import type { DataSource, ObjectLiteral } from 'typeorm';

/** Makes a `bigint` column a string with every digit, as on PostgreSQL: when it is read and when it is generated. */
export function keepBigIntegers(
  driver: DataSource['driver'],
  insertedId: (result: unknown, index: number, count: number) => bigint | undefined,
): void {
  const hydrate = driver.prepareHydratedValue.bind(driver);
  driver.prepareHydratedValue = (value: unknown, column) =>
    hydrate(typeof value === 'number' && column.type === 'bigint' ? String(value) : value, column) as unknown;

  const generate = driver.createGeneratedMap.bind(driver);
  driver.createGeneratedMap = (metadata, result: unknown, index = 0, count = 1) => {
    const map: ObjectLiteral | undefined = generate(metadata, result, index, count);
    const column = metadata.generatedColumns.find(
      (each) => each.generationStrategy === 'increment' && each.type === 'bigint',
    );
    const id = column && insertedId(result, index, count);
    if (map && column && id !== undefined) column.setEntityValue(map, driver.prepareHydratedValue(String(id), column));
    return map;
  };
}
