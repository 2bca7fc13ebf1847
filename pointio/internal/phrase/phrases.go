// Package phrase words the parts of messages.
package phrase

import (
	"fmt"
	"strconv"
	"strings"
)

// Excerpt quotes a user's text for a message, short and safe for a terminal.
func Excerpt[T ~string | ~[]byte](text T) string {
	const shown = 40
	if len(text) > shown {
		return strconv.Quote(strings.ToValidUTF8(string(text[:shown]), "") + "…")
	}
	return strconv.Quote(string(text))
}

func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// Listed joins the first few items as a sentence would.
func Listed(items []string) string {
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
