/** Each view engine, with the packages that it runs on and those that type it. */
export const ENGINES = {
  react: { packages: ['react', 'react-dom'], types: ['@types/react', '@types/react-dom'] },
  vue: { packages: ['vue'], types: [] },
  html: { packages: [], types: [] },
};

export const THEMES = {
  tailwind: { packages: [], types: [] },
  bootstrap: { packages: ['bootstrap'], types: [] },
};

export type Engine = keyof typeof ENGINES;
export type Theme = keyof typeof THEMES;
