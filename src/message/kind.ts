import type { Header } from "./header.js";
import type { Kind } from "./summary.js";

const BY_TYPE = new Map<string, Kind>([
  ["multipart/encrypted", "encrypted"],
  ["multipart/signed", "signed"],
  ["message/partial", "partial"],
  ["text/calendar", "invite"],
]);
const BY_REPORT_TYPE = new Map<string, Kind>([
  ["delivery-status", "bounce"],
  ["disposition-notification", "receipt"],
  ["feedback-report", "feedback"],
]);

/** The kind that a mail declares in its own header. */
export function kindOf(header: Header): Kind {
  const { value, params } = header.structured("content-type");
  const declared = BY_TYPE.get(value) ?? BY_REPORT_TYPE.get(params["report-type"]?.toLowerCase() ?? "");
  return declared ?? "mail";
}
