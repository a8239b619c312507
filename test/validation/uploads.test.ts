import { createHash, randomBytes } from 'node:crypto';
import { fstatSync, readdirSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { Type } from 'class-transformer';
import { IsBoolean, IsInt, IsOptional, IsString } from 'class-validator';
import {
  Body,
  Controller,
  FormRequest,
  IsFile,
  Post,
  UploadedFile,
  UploadedFiles,
  ValidationModule,
  type BootstrapOptions,
  type ValidationScope,
} from 'postern';
import { captureLogs, serve, type Metadata } from '../support/app.js';
import { errorsOf, pathsOf } from './echo.js';
import { startRequest, until } from './raw-request.js';

const PNG = Buffer.from(
  '89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c4890000000a49444154789c63000100000500010d0a2db40000000049454e44ae426082',
  'hex',
);
const MULTIPART = { 'content-type': 'multipart/form-data; boundary=x' };
const filePart = (name: string) => `--x\r\nContent-Disposition: form-data; name="${name}"; filename="a.txt"\r\n\r\n`;

class Row {
  @IsInt() qty: number;
  @IsOptional() @IsFile() scan?: UploadedFile;
}

class Profile extends FormRequest {
  @IsString() name: string;
  @IsOptional() @IsBoolean() listed?: boolean;
  @IsOptional() @IsFile({ maxSize: 1000, types: ['image/*'] }) avatar?: UploadedFile;
  @IsOptional() @IsFile({ maxCount: 2, types: ['csv', 'application/pdf'] }) papers?: UploadedFile[];
  @IsOptional() @Type(() => Row) rows?: Row[];

  authorize({ request }: ValidationScope) {
    return request.get('x-deny') === undefined;
  }
}

const kept: UploadedFile[] = [];

@Controller()
class UploadController {
  @Post() store(@Body() input: Profile) {
    return input;
  }
  @Post('one') async one(@UploadedFile('file') file: UploadedFile) {
    kept.push(file);
    const streamed = Buffer.concat(await file.stream().toArray());
    return {
      ...file,
      same: streamed.equals(await file.buffer()),
      hash: createHash('sha1').update(streamed).digest('hex'),
    };
  }
  @Post('many') many(@UploadedFiles('files', { minCount: 2 }) files: UploadedFile[]) {
    return files.map(({ name }) => name);
  }
}

const start = (options: BootstrapOptions = {}, metadata: Metadata = {}) =>
  serve({ controllers: [UploadController], ...metadata }, options);

/** The descriptors of this process's open files that have no name on disk. */
function namelessFiles(): string[] {
  return readdirSync('/dev/fd').filter((descriptor) => {
    try {
      const stats = fstatSync(Number(descriptor));
      return stats.isFile() && stats.nlink === 0;
    } catch {
      return false;
    }
  });
}

const inherited = namelessFiles();
const openUploads = () => namelessFiles().filter((descriptor) => !inherited.includes(descriptor));

describe('a multipart form', () => {
  it('gives the same result as JSON, with its files in their fields', async () => {
    const { http } = await start();
    const json = await http
      .post('/')
      .send({ name: 'Zoë', listed: false, rows: [{ qty: 2 }] })
      .expect(201);
    const form = () => http.post('/').field({ name: ' Zoë ', listed: 'false', 'rows[0][qty]': '2', _token: 't' });
    await form().field('avatar', '').attach('unknown', PNG, 'a.png').expect(201, json.body);

    const { body } = await form()
      .attach('avatar', PNG, 'me.png')
      .attach('papers[]', Buffer.from('a,b\n'), 'list.csv')
      .attach('rows[0][scan]', Buffer.from('%PDF-1.4\n'), 'scan.pdf')
      .expect(201);
    expect(body.avatar).toEqual({ name: 'me.png', type: 'image/png', extension: 'png', size: PNG.length });
    expect([body.papers[0].type, body.rows[0].scan.type]).toEqual(['text/csv', 'application/pdf']);
  });

  it('answers 422 for size, count and type', async () => {
    const { http } = await start();
    const form = () => http.post('/').field('name', 'a');
    const padded = (size: number) => Buffer.concat([PNG], size);
    await form().attach('avatar', padded(1000), 'a.png').expect(201);
    expect(errorsOf(await form().attach('avatar', padded(1001), 'a.png'))).toEqual({
      avatar: ['avatar must not be larger than 1000 bytes'],
    });
    const csv = ['papers', Buffer.from('a'), 'a.csv'] as const;
    expect(
      errorsOf(
        await form()
          .attach(...csv)
          .attach(...csv)
          .attach(...csv),
      ),
    ).toEqual({ papers: ['papers must have at most 2 files'] });
    expect(
      pathsOf(
        await form()
          .attach(...csv)
          .attach('papers', PNG, 'b.csv'),
      ),
    ).toEqual(['papers.1']);
    expect(pathsOf(await form().attach('avatar', PNG, 'a.png').attach('avatar', PNG, 'b.png'))).toEqual(['avatar']);
  });

  it('judges a type by content, and keeps SVG out of image/*', async () => {
    const { http } = await start();
    const claim = { filename: 'a.png', contentType: 'image/png' };
    for (const content of [
      '<?php echo 1;',
      '<?xml version="1.0"?><svg onload="x()"/>',
      '<html><script>',
      'BMW is a make',
      '',
    ])
      expect(pathsOf(await http.post('/').field('name', 'a').attach('avatar', Buffer.from(content), claim))).toEqual([
        'avatar',
      ]);
  });

  it('takes no text or JSON for a file', async () => {
    const { http } = await start();
    const avatar = { name: 'a.png', type: 'image/png', size: 1, path: '/etc/hostname' };
    expect(pathsOf(await http.post('/').send({ name: 'a', avatar }))).toEqual(['avatar']);
    expect(pathsOf(await http.post('/').field({ name: 'a', avatar: 'a.png' }))).toEqual(['avatar']);
  });

  it('is not read until the request is authorized', async () => {
    const { url } = await start();
    const { client, response } = startRequest(url, { ...MULTIPART, 'x-deny': '1' });
    client.write(`${filePart('papers')}start`);
    expect((await response).status).toBe(403);
    client.destroy();
  });

  it('is held to the limits', async () => {
    const limits = { bodySize: 5000, depth: 3, parameterCount: 5, fileCount: 2, fileSize: 50_000 };
    const { http } = await start({ http: { limits } });
    const limit = async (request) => (await request).body.error.details.limit;
    const big = 'x'.repeat(3000);
    expect(await limit(http.post('/').attach('papers', PNG, 'a').field({ a: big, b: big }))).toBe('body_size');
    expect(await limit(http.post('/').attach('unknown', Buffer.alloc(6000), 'a'))).toBe('body_size');
    expect(await limit(http.post('/').field('a[b][c][d]', '1'))).toBe('depth');
    expect(await limit(http.post('/').field('a', [1, 2, 3, 4, 5, 6]))).toBe('parameter_count');
    await http.post('/one').attach('file', Buffer.alloc(50_000), 'a').expect(201);
    expect(errorsOf(await http.post('/one').attach('file', Buffer.alloc(50_001), 'a')).file[0]).toContain(
      '50000 bytes',
    );
    const file = ['files', PNG, 'a'] as const;
    expect(
      errorsOf(
        await http
          .post('/many')
          .attach(...file)
          .attach(...file)
          .attach(...file),
      ).files[0],
    ).toContain('file count limit of 2');
  });

  it('refuses an unknown file by option', async () => {
    const { http } = await start({}, { imports: [ValidationModule.forRoot({ unknownProperties: 'refuse' })] });
    expect(pathsOf(await http.post('/').field('name', 'a').attach('other', PNG, 'a.png'))).toEqual(['other']);
  });

  it('reads a field in the charset of its part, or says that it cannot', async () => {
    const { http } = await start();
    const send = (charset: string) => {
      const head = `--x\r\nContent-Disposition: form-data; name="name"\r\nContent-Type: text/plain; charset=${charset}`;
      return http
        .post('/')
        .set(MULTIPART)
        .send(Buffer.from(`${head}\r\n\r\nZo\xeb\r\n--x--\r\n`, 'latin1'));
    };
    await send('iso-8859-1').expect(201, { name: 'Zoë' });
    expect((await send('klingon').expect(415)).body.error.code).toBe('E_UNSUPPORTED_CHARSET');
  });

  it('answers 400 when it is malformed', async () => {
    const { http } = await start();
    const bodies = [
      ['multipart/form-data', 'a'],
      [MULTIPART['content-type'], 'junk'],
      [MULTIPART['content-type'], `${filePart('papers')}cut off`],
      [MULTIPART['content-type'], `${filePart('unknown')}cut off`],
    ];
    for (const [type, body] of bodies)
      expect((await http.post('/').type(type).send(body).expect(400)).body.error.code).toBe('E_INVALID_MULTIPART');
  });
});

describe('@UploadedFile()', () => {
  it('gives the content as often as it is asked for', async () => {
    const { http } = await start();
    const content = Buffer.concat([PNG, randomBytes(700_000)]);
    const { body } = await http.post('/one').attach('file', content, 'a.png').expect(201);
    expect(body).toMatchObject({
      size: content.length,
      same: true,
      hash: createHash('sha1').update(content).digest('hex'),
    });
  });

  it('makes the name safe, in any script', async () => {
    const { http } = await start();
    const names = [
      ['../../etc/passwd', 'passwd.png'],
      ['shell.php.png', 'shell_php.png'],
      ['résumé 写真.exe', 'résumé 写真.png'],
      ['.htaccess', 'htaccess.png'],
      ['a\u202egnp<b>.png', 'a_gnp_b_.png'],
      ['NUL.png', 'NUL_.png'],
      ['x'.repeat(300), `${'x'.repeat(60)}.png`],
    ];
    for (const [filepath, name] of names)
      expect((await http.post('/one').attach('file', PNG, { filepath } as never)).body.name).toBe(name);
  });

  it('requires its file', async () => {
    const { http } = await start();
    for (const request of [http.post('/one'), http.post('/one').field('a', '1')])
      expect(errorsOf(await request)).toEqual({ file: ['file is required'] });
    expect(pathsOf(await http.post('/many').attach('files', PNG, 'a.png'))).toEqual(['files']);
    await http
      .post('/many')
      .attach('files', PNG, 'a.png')
      .attach('files', PNG, 'b.png')
      .expect(201, ['a.png', 'b.png']);
  });
});

describe('temporary files', () => {
  it('are gone after success and after a 422', async () => {
    const { http } = await start();
    await http.post('/one').attach('file', PNG, 'a.png').expect(201);
    await http.post('/').attach('avatar', PNG, 'a.png').expect(422);
    await http.post('/').attach('papers', PNG, 'a').attach('avatar', Buffer.alloc(300_000), 'a').expect(422);
    await until(() => openUploads().length === 0);
    await expect(kept.at(-1).buffer()).rejects.toMatchObject({ code: 'E_UPLOAD_GONE' });
  });

  it('have no name on disk, and are gone without an error when the client leaves', async () => {
    const { entries, logging } = captureLogs();
    const { url } = await start({ logging });
    const { client } = startRequest(`${url}/one`, MULTIPART);
    client.write(`${filePart('file')}start`);
    await until(() => openUploads().length === 1);
    client.destroy();
    await until(() => openUploads().length === 0);
    expect(entries.filter((entry) => entry.err)).toEqual([]);
  });
});
