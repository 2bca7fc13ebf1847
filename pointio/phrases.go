package pointio

import (
	"fmt"
	"strconv"
	"strings"
)

// excerpt quotes a user's text for a message, short and safe for a terminal.
func excerpt[T ~string | ~[]byte](text T) string {
	const shown = 40
	if len(text) > shown {
		return strconv.Quote(strings.ToValidUTF8(string(text[:shown]), "") + "…")
	}
	return strconv.Quote(string(text))
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// listed joins the first few items as a sentence would.
func listed(items []string) string {
	const shown = 12
	if len(items) > shown+1 {
		items = append(items[:shown:shown], fmt.Sprintf("%d more", len(items)-shown))
	}
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
