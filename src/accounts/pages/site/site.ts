import { InjectionToken } from '../../../core/injection/token.js';
import type { Theme, ThemeClasses } from './theme.js';

export interface NavigationLink {
  label: string;
  href: string;
  /** Shows the link to guests too. */
  guests?: boolean;
}

export interface SiteOptions {
  /** In the header and in each title. Default: `APP_NAME`, else "Postern". */
  name?: string;
  /** Default: `tailwindTheme()`. */
  theme?: Theme;
  /** The application's own links, which come first in the header. */
  navigation?: readonly NavigationLink[];
}

/** What layouts and components need. Every view gets it as the prop `site`. */
export interface Site {
  name: string;
  classes: ThemeClasses;
  /** The URL of the theme's CSS. */
  stylesheet: string;
  /** The path of the page being shown. */
  path: string;
  navigation: readonly NavigationLink[];
  /** A route that does not exist is left out. */
  links: Partial<Record<'login' | 'register' | 'logout' | 'dashboard' | 'teams' | 'profile', string>>;
}

declare module '../../../views/index.js' {
  interface SharedProps {
    site: Site;
  }
}

export const SITE_OPTIONS = new InjectionToken<SiteOptions>('SITE_OPTIONS');
