const KIB = 1024;

/** A mail up to this size is fetched whole: one round trip is quicker than several. */
export const SMALL_MAIL_BYTES = 64 * KIB;
export const MAX_HEADER_BYTES = 256 * KIB;
/** Of one header field; room for some 500 recipients. */
export const MAX_FIELD_LENGTH = 32 * KIB;
export const MAX_PARTS = 1000;
export const MAX_PART_DEPTH = 30;
/** Of the body, before decoding. */
export const MAX_TEXT_BYTES = 1024 * KIB;
/** Each costs a round trip. */
export const MAX_TEXT_PARTS = 50;
/** Browsers flatten past 512, and the parser slows with the square of the depth. */
export const MAX_HTML_DEPTH = 1000;
/** Of containers (TNEF, opaque S/MIME and the like) downloaded for one summary. Larger ones are listed unopened. */
export const MAX_OPENED_BYTES = 4096 * KIB;
/** The same for someone who asks for the files, and the most that fragments are joined to. */
export const MAX_OPENED_BYTES_ON_REQUEST = 64 * 1024 * KIB;
export const MAX_OPENED_CONTAINERS = 100;
/** At any depth. */
export const MAX_ENCLOSED_MAILS = 100;
export const MAX_UNPACKED_GROWTH = 20;
export const MAX_CALENDAR_BYTES = 512 * KIB;
export const MAX_FRAGMENTS = 1000;
