/** The CSS classes of each part of a page. */
export type ThemeClasses = Readonly<
  Record<
    // The frame
    | 'body'
    | 'skipLink'
    | 'header'
    | 'headerBar'
    | 'brand'
    | 'nav'
    | 'navLink'
    | 'navLinkCurrent'
    | 'main'
    | 'guestMain'
    // Arrangement
    | 'stack'
    | 'tightStack'
    | 'row'
    | 'spread'
    | 'grid'
    | 'gridItem'
    | 'column'
    | 'card'
    | 'cardFooter'
    | 'summary'
    | 'disclosed'
    | 'tabs'
    | 'tab'
    | 'currentTab'
    | 'section'
    | 'sectionIntro'
    | 'sectionBody'
    | 'list'
    | 'listItem'
    | 'tile'
    | 'tileBody'
    | 'tileImage'
    | 'tileLink'
    // Text and pictures
    | 'title'
    | 'heading'
    | 'lead'
    | 'text'
    | 'strong'
    | 'muted'
    | 'prose'
    | 'link'
    | 'badge'
    | 'accentBadge'
    | 'code'
    | 'image'
    | 'qrCode'
    | 'success'
    | 'notice'
    | 'failure'
    // Forms
    | 'label'
    | 'input'
    | 'invalidInput'
    | 'select'
    | 'invalidSelect'
    | 'check'
    | 'checkbox'
    | 'checkLabel'
    | 'hint'
    | 'error'
    | 'primaryButton'
    | 'wideButton'
    | 'secondaryButton'
    | 'dangerButton',
    string
  >
>;

/** How pages look. */
export interface Theme {
  classes: ThemeClasses;
  /** Gives the CSS. It is called once, when the first page is rendered. */
  stylesheet(): Promise<string>;
}

/** What a built-in theme lets you replace. */
export interface ThemeOptions {
  classes?: Partial<ThemeClasses>;
  stylesheet?: Theme['stylesheet'];
}
