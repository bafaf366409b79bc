-- For wrk: sends the lines of a file as bodies, in turn, or without a file only GETs. Ends with one line of JSON.
local requests, sent, is_new = {}, 0, false
local start = os.time()

function init(args)
  if not args[1] then requests[1] = wrk.format("GET") return end
  wrk.method = "POST"
  for body in io.lines(args[1]) do
    is_new = is_new or body:find("@new", 1, true)
    requests[#requests + 1] = body
  end
  -- Ahead of time, as for a GET: wrk shares the cores with the server.
  for at = 1, is_new and 0 or #requests do requests[at] = wrk.format(nil, nil, nil, requests[at]) end
  -- A later run goes on elsewhere in the file, or only its first users would ever be asked about.
  math.randomseed(start)
  sent = math.random(#requests)
end

function request()
  sent = sent + 1
  local text = requests[sent % #requests + 1]
  if not is_new then return text end
  return wrk.format(nil, nil, nil, (text:gsub("@new", start .. "-" .. sent)))
end

function done(summary, latency)
  local e = summary.errors
  print(string.format('{"rate": %f, "p99": %f, "failed": %d}', summary.requests / summary.duration * 1e6,
    latency:percentile(99) / 1e3, e.connect + e.read + e.write + e.status + e.timeout))
end
