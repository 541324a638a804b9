-- Posts the argument, if there is one, and ends wrk's output with a line of JSON.
local threads = {}

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  refused = 0
  if args[1] then
    wrk.method = "POST"
    wrk.body = args[1]
  end
end

-- wrk's own count lets a 3xx pass.
function response(status)
  if status < 200 or status > 299 then refused = refused + 1 end
end

function done(summary, latency)
  local refused = 0
  for _, thread in ipairs(threads) do refused = refused + thread:get("refused") end
  local errors = summary.errors
  print(string.format(
    '{"requests":%d,"durationUs":%d,"p99Us":%d,"refused":%d,"socketErrors":%d}',
    summary.requests, summary.duration, latency:percentile(99), refused,
    errors.connect + errors.read + errors.write + errors.timeout
  ))
end
