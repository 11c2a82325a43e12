-- Adds OAUTHBEARER (RFC 7628) and X-OAUTH2 to Prosody. For tests only: the look-up blocks the server.

-- LuaSocket reads these globals, and Prosody forbids reading one that is unset.
for _, name in ipairs { "PROXY", "base_parsed" } do rawset(_G, name, false) end

local http = require "socket.http"
local json = require "util.json"
local sasl = require "util.sasl"
local urlencode = require "util.http".urlencode
local tokeninfo = module:get_option_string("tokeninfo_url")

local function accept(session, claimed, token)
  local body, code = http.request(tokeninfo .. urlencode(token))
  local owner = code == 200 and json.decode(body).email or ""
  local user, domain = owner:match("^(.+)@(.+)$")
  if domain ~= session.realm or (claimed and claimed ~= user and claimed ~= owner) then return false end
  module:log("info", "Accepted %s authentication for %s", session.selected, owner)
  session.username = user
  return true
end

sasl.registerMechanism("X-OAUTH2", { "plain_test" }, function(session, message)
  local user, token = (message or ""):match("^[^\0]*\0([^\0]+)\0(.+)$")
  if not user then return "failure", "malformed-request" end
  if accept(session, user, token) then return "success" end
  return "failure", "not-authorized"
end)

sasl.registerMechanism("OAUTHBEARER", { "plain_test" }, function(session, message)
  if session.refused then return "failure", "not-authorized" end
  local header, token = (message or ""):match("^([ny],[^,]*,).*\1auth=Bearer ([^\1]+)\1.*\1$")
  if not header then return "failure", "malformed-request" end
  if accept(session, header:match(",a=(.+),"), token) then return "success" end
  -- The RFC has a refusal explained in a challenge, which the client must answer.
  session.refused = true
  return "challenge", json.encode { status = "invalid_token" }
end)
