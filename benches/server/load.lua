-- For wrk: sends the lines of a file as bodies, in turn, or without a file only GETs. Ends with one line of JSON.
local requests, sent = {}, 0

function init(args)
  if not args[1] then requests[1] = wrk.format("GET") return end
  for body in io.lines(args[1]) do requests[#requests + 1] = wrk.format("POST", nil, nil, body) end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"rate": %f, "p99": %f, "failed": %d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1e3, e.connect + e.read + e.write + e.status + e.timeout))
end
