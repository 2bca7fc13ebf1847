package study

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
)

// Failed is the verdict of a specimen that has no result.
const Failed = "failed"

// Record is what the summary and a later run need to know of a specimen.
type Record struct {
	Name        string   `json:"-"` // that of its folder, which a user may change
	File        string   `json:"file"`
	Fingerprint string   `json:"fingerprint,omitempty"` // of the inputs and flags
	Files       []string `json:"files,omitempty"`       // those that the batch wrote
	Picture     string   `json:"picture,omitempty"`
	Thumbnail   string   `json:"thumbnail,omitempty"`
	Page        string   `json:"page,omitempty"`

	Verdict  string   `json:"verdict"`
	Reasons  []string `json:"reasons,omitempty"`
	Warnings []string `json:"warnings,omitempty"`
	Notes    []string `json:"notes,omitempty"` // of changes of frame
	Seconds  float64  `json:"seconds"`
	Fit      *Fit     `json:"fit,omitempty"` // nil after a failure

	// The first releases recorded none of these.
	RAS       bool       `json:"ras,omitempty"` // the specimen's frame
	Templates []Template `json:"templates,omitempty"`
	Landmarks []Landmark `json:"landmarks,omitempty"`

	CarryError *Distances `json:"-"` // from the landmarks to the truth, if this run has one
}

// Template is one template's fit to a specimen.
type Template struct {
	File      string `json:"file"` // without its folder
	Digest    string `json:"digest"`
	Points    int    `json:"points"`
	Verdict   string `json:"verdict"`
	Used      bool   `json:"used"` // it has a say in the landmarks
	Transform string `json:"transform"`
	Picture   string `json:"picture"`
}

func (r *Record) templatesUsed() (n int) {
	for _, t := range r.Templates {
		if t.Used {
			n++
		}
	}
	return n
}

// Fit holds the figures of a registration. Its distances are to the nearest point.
type Fit struct {
	MovingToFixed Distances `json:"moving_to_fixed"`
	FixedToMoving Distances `json:"fixed_to_moving"`
	Agreement     float64   `json:"agreement"`
	Strain        float64   `json:"strain"`
	Folded        float64   `json:"folded"`
	RMSE          *float64  `json:"rmse,omitempty"`
}

// Distances sums up the distances one way.
type Distances struct {
	Mean float64 `json:"mean"`
	RMS  float64 `json:"rms"`
	Max  float64 `json:"max"`
}

func (r *Record) write(w *bufio.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

func readRecord(name, path string) (*Record, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	r := &Record{Name: name}
	if err := json.Unmarshal(data, r); err != nil {
		return nil, err
	}
	if r.File == "" || r.Verdict == "" {
		return nil, errors.New("not a record")
	}
	return r, nil
}

// SameSource reports whether two records may be of one specimen: they are not
// if their files are two that both exist.
func SameSource(a, b *Record) bool {
	_, err := os.Stat(a.File)
	return err != nil || sameFile(a.File, b.File)
}

// Fingerprint returns a text that differs for any other list of texts.
func Fingerprint(parts ...string) string {
	return fmt.Sprintf("%x", sha256.Sum256(fmt.Appendf(nil, "%q", parts)))
}

// Digest returns a text that differs for any other contents of a file. Sizes
// and times would not do: a copy changes the time, and an edit may keep both.
func Digest(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	h := sha256.New()
	_, err = io.Copy(h, file)
	return fmt.Sprintf("%x", h.Sum(nil)), err
}
