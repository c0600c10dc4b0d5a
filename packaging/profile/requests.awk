# Makes up `count` requests from mix.txt, by their weights and from `seed`: in RESP, or as lines if `lines` is set.

function below(limit) { return int(rand() * limit) }

function value(    kind, size) {
  kind = rand()
  size = kind < 0.8 ? 1 + below(100) : kind < 0.995 ? below(1500) : below(40000)
  return substr(text, 1 + below(1000), size + 1)
}

function standIn(letter) {
  if (letter == "k") return int(rand() ^ 3 * 200000)
  if (letter == "f") return "field" below(40)
  if (letter == "v") return value()
  if (letter == "w") return substr(text, 1 + below(1000), 3 + below(25))
  if (letter == "n") return below(100000)
  if (letter == "d") return 1 + below(9)
  return (letter == "x" ? 10 : 45) + rand() * 5
}

function expand(word,    at, done) {
  for (done = ""; (at = index(word, "%")) > 0; word = substr(word, at + 2))
    done = done substr(word, 1, at - 1) standIn(substr(word, at + 1, 1))
  return done word
}

function emit(request,    words, size, i, word) {
  size = split(request, words, " ")
  if (!lines) printf "*%d\r\n", size
  for (i = 1; i <= size; i++) {
    word = expand(words[i])
    if (lines) printf "\"%s\"%s", word, i < size ? " " : "\n"
    else printf "$%d\r\n%s\r\n", length(word), word
  }
}

/^[0-9]/ {
  weight = $1
  $1 = ""
  while (weight-- > 0) lots[lotCount++] = $0
}

END {
  srand(seed)
  while (length(text) < 42000) text = text sprintf("%c%x", 97 + below(26), below(1000000))
  while (count-- > 0) {
    parts = split(lots[below(lotCount)], requests, " ; ")
    for (part = 1; part <= parts; part++) emit(requests[part])
  }
}
