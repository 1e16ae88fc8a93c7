// Package treetest lets tests compare syntax trees.
package treetest

import (
	"fmt"
	"reflect"
	"strings"
)

// Dump writes all of a tree but its positions and empty fields, independently of lang.Print.
func Dump(tree any) string { return dump(reflect.ValueOf(tree), false) }

// DumpBare is Dump without the tree's parentheses, which printing may add.
func DumpBare(tree any) string { return dump(reflect.ValueOf(tree), true) }

func dump(v reflect.Value, bare bool) string {
	var parts []string
	switch v.Kind() {
	case reflect.Pointer, reflect.Interface:
		return dump(v.Elem(), bare)
	case reflect.Slice:
		for _, item := range v.Seq2() {
			parts = append(parts, dump(item, bare))
		}
		return "[" + strings.Join(parts, " ") + "]"
	case reflect.Struct:
		if bare && v.Type().Name() == "Paren" {
			return dump(v.FieldByName("X"), bare)
		}
		for field, value := range v.Fields() {
			if field.Name != "Span" && !value.IsZero() && (value.Kind() != reflect.Slice || value.Len() > 0) {
				parts = append(parts, field.Name+":"+dump(value, bare))
			}
		}
		return v.Type().Name() + "{" + strings.Join(parts, " ") + "}"
	}
	return fmt.Sprintf("%#v", v)
}
