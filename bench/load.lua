-- Sends the request described by the environment, and prints one JSON line. wrk counts any status over 399 as an error.
wrk.method = os.getenv("METHOD")
if os.getenv("TOKEN") ~= "" then wrk.headers["Authorization"] = "Bearer " .. os.getenv("TOKEN") end
if os.getenv("BODY") ~= "" then
  wrk.body = os.getenv("BODY")
  wrk.headers["Content-Type"] = "application/json"
end

-- A busy Node process accepts one connection for each turn of its event loop, and that wait would pass for latency.
-- So each connection's first request is held back until all are open.
local unopened = tonumber(os.getenv("CONNECTIONS"))
function delay()
  unopened = unopened - 1
  return unopened >= 0 and 50 or 0
end

function done(summary, latency)
  local e = summary.errors
  io.write(string.format('{"requests":%d,"seconds":%f,"errors":%d,"p99":%f}\n',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.status + e.timeout, latency:percentile(99) / 1e3))
end
