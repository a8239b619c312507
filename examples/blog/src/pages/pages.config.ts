import { defineConfig, env } from 'postern';
import { bootstrapTheme, tailwindTheme, type SiteOptions } from 'postern/accounts';
import { html, react, vue, type ViewEngine } from 'postern/views';

export class PagesConfig extends defineConfig({
  engineName: env.oneOf('VIEW_ENGINE', ['html', 'react', 'vue'], { default: 'html' }),
  themeName: env.oneOf('THEME', ['tailwind', 'bootstrap'], { default: 'tailwind' }),
}) {
  get engine(): ViewEngine {
    return { html, react, vue }[this.engineName]();
  }

  get site(): SiteOptions {
    return {
      name: 'Postern blog',
      theme: this.themeName === 'bootstrap' ? bootstrapTheme() : tailwindTheme(),
      navigation: [{ label: 'Posts', href: '/', guests: true }],
    };
  }
}
