package warpfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/acpd-go/acpd/internal/geom/warp"
)

// numbers refuses null, which other programs write for NaN, and which
// encoding/json would read as 0.
type numbers []float64

func (n *numbers) UnmarshalJSON(data []byte) error {
	if bytes.Contains(data, []byte("null")) {
		return errors.New("null in place of a number")
	}
	*n = make(numbers, 0, bytes.Count(data, []byte(","))+1) // growing would take five times as much
	return json.Unmarshal(data, (*[]float64)(n))
}

func strictDecoder(data []byte) *json.Decoder {
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	return decoder
}

func isArray(value json.RawMessage) bool { return bytes.HasPrefix(value, []byte("[")) }

// decodeEach loads the elements of an array one at a time. Decoding it whole
// would spend a hundred bytes on each "{}," before the first was refused.
func decodeEach[File readStage | levelFile, Part warp.Stage | warp.Level](array json.RawMessage, noun string, load func(File) (Part, error)) (parts []Part, err error) {
	decoder := strictDecoder(array)
	if _, err := decoder.Token(); err != nil {
		return nil, damaged(err)
	}
	for decoder.More() {
		var file File
		if err := decoder.Decode(&file); err != nil {
			return nil, fmt.Errorf("%s %d: %w", noun, len(parts), damaged(err))
		}
		part, err := load(file)
		if err != nil {
			return nil, fmt.Errorf("%s %d: %w", noun, len(parts), err)
		}
		parts = append(parts, part)
	}
	return parts, nil
}

// damaged restates a JSON error without the names of Go types.
func damaged(err error) error {
	var mismatch *json.UnmarshalTypeError
	if errors.As(err, &mismatch) {
		field := strings.TrimPrefix(mismatch.Field, "fileHeader.")
		return fmt.Errorf("damaged file: unexpected %.40s at %q", mismatch.Value, "."+field)
	}
	return fmt.Errorf("damaged file: %w", err)
}
