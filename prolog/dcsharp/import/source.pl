:- module(dcsharp_source,
          [ source_text/3,
            bad_file/3,
            within_memory/2,
            file_warnings/3,
            print_warnings/1,
            ascii/1
          ]).
:- use_module(library(lists)).
:- use_module(library(option)).
:- use_module('../base/errors').
:- use_module(scan).
:- autoload(library(memfile), [new_memory_file/1, open_memory_file/4, memory_file_to_string/3, free_memory_file/1]).
:- autoload(library(process), [process_create/3, process_wait/2]).
:- autoload(library(zlib), [zopen/3]).
:- if(exists_source(library(unicode))).
:- autoload(library(unicode), [unicode_nfc/2]).
:- endif.

/** <module> From a file on disk to clean text

The one place where importers read input. Undecoded input is kept as a string
of bytes, which takes a twenty-fourth of the memory of a list.
*/

% In bytes, after decompression. It stops a wrong file or a gzip bomb before the memory fills.
default_max_size(50 000 000).

%!  bad_file(+File:atom, +Line:positive_integer, +Why) is det.
%
%   Refuses File. dcsharp_messages:file_problem//1 puts Why into words.

bad_file(File, Line, Why) :-
    dcs_error(bad_file(File, Line, Why)).

%!  within_memory(+Path:atom, :Goal) is det.
%
%   Calls Goal, and refuses Path if that fills the stacks.

:- meta_predicate within_memory(+, 0).

within_memory(Path, Goal) :-
    catch(Goal, error(resource_error(_), _), bad_file(Path, 1, out_of_memory)).

%!  file_warnings(+Path:atom, +Pairs:list(pair), -Warnings:list) is det.
%!  print_warnings(+Warnings:list) is det.
%
%   Warnings has a warning(Message) for each distinct Line-Why of Pairs. Its
%   Why is worded as in bad_file/3.

file_warnings(Path, Pairs, Warnings) :-
    list_to_set(Pairs, Distinct),
    findall(warning(dcs_file_warning(Path, Line, Why)), member(Line-Why, Distinct), Warnings).

print_warnings(Warnings) :-
    forall(member(warning(Message), Warnings), print_message(warning, Message)).

%!  source_text(+Path:atom, +Options:list, -Text:string) is det.
%
%   Text is the content of Path, decompressed and decoded, with `\n` for every
%   line end and with accents composed. Options are encoding(Name), for a file
%   that does not mark its own, and max_size(Bytes).
%
%   @error bad_file(Path, Line, Why) unless Path holds such text.

source_text(Path, Options, Text) :-
    default_max_size(Default),
    option(max_size(Limit), Options, Default),
    file_bytes(Path, Limit, Marked),
    find_encoding(Marked, Path, Options, Encoding, Bytes),
    as_utf8(Encoding, Bytes, Path, Utf8),
    refuse_nul(Utf8, Path),
    unix_line_ends(Utf8, Unix),
    decode_utf8(Unix, Path, Text).

file_bytes(Path, Limit, _) :-
    size_file(Path, Size),
    Size > Limit + 1000,                % gzip makes a short text longer
    !,
    bad_file(Path, 1, too_large(Limit)).
file_bytes(Path, Limit, Bytes) :-
    Enough is Limit + 1,
    setup_call_cleanup(
        open(Path, read, In, [type(binary)]),
        read_bytes(In, Path, Enough, Bytes),
        close(In, [force(true)])),
    (   string_length(Bytes, Enough)
    ->  bad_file(Path, 1, too_large(Limit))
    ;   true
    ).

read_bytes(In, Path, Count, Bytes) :-
    peek_string(In, 2, "\x1F\\x8B\"),
    !,
    catch(setup_call_cleanup(
              zopen(In, Unzipped, [format(gzip), close_parent(false)]),
              read_string(Unzipped, Count, Bytes),
              close(Unzipped, [force(true)])),
          error(io_error(_, _), _),
          bad_file(Path, 1, damaged_gzip)).
read_bytes(In, _, Count, Bytes) :-
    read_string(In, Count, Bytes).

% A byte order mark takes precedence over the option.
find_encoding(Bytes, Path, _, _, _) :-
    archive_mark(Mark),
    sub_string(Bytes, 0, _, _, Mark),
    !,
    bad_file(Path, 1, archive).
find_encoding(Marked, _, _, Encoding, Bytes) :-
    byte_order_mark(Mark, Encoding),
    sub_string(Marked, 0, Length, _, Mark),
    !,
    sub_string(Marked, Length, _, 0, Bytes).
find_encoding(Bytes, _, Options, Encoding, Bytes) :-
    (   option(encoding(Name), Options)
    ->  iconv_name(Name, Encoding)
    ;   unmarked_utf16(Bytes, Utf16)
    ->  Encoding = Utf16
    ;   Encoding = 'UTF-8'
    ).

archive_mark("PK\x03\\x04\").
archive_mark("\xD0\\xCF\\x11\\xE0\").

byte_order_mark("\xEF\\xBB\\xBF\", 'UTF-8').
byte_order_mark("\xFF\\xFE\\0\\0\", 'UTF-32LE').
byte_order_mark("\0\\0\\xFE\\xFF\", 'UTF-32BE').
byte_order_mark("\xFF\\xFE\", 'UTF-16LE').
byte_order_mark("\xFE\\xFF\", 'UTF-16BE').

unmarked_utf16(Bytes, Encoding) :-
    sub_string(Bytes, 0, 4, _, Start),
    string_codes(Start, Codes),
    (   Codes = [A, 0, B, 0]
    ->  Encoding = 'UTF-16LE'
    ;   Codes = [0, A, 0, B],
        Encoding = 'UTF-16BE'
    ),
    A > 0,
    B > 0.

iconv_name(Name, Encoding) :-
    (   prolog_encoding(Name, Known)
    ->  Encoding = Known
    ;   upcase_atom(Name, Encoding)
    ).

prolog_encoding(utf8, 'UTF-8').
prolog_encoding(utf16le, 'UTF-16LE').
prolog_encoding(utf16be, 'UTF-16BE').
prolog_encoding(unicode_le, 'UTF-16LE').
prolog_encoding(unicode_be, 'UTF-16BE').
prolog_encoding(iso_latin_1, 'ISO-8859-1').

% Prolog's streams know no code pages, and let damaged UTF-16 through.
as_utf8('UTF-8', Bytes, _, Bytes) :-
    !.
as_utf8(Encoding, Bytes, Path, Utf8) :-
    catch(iconv(Encoding, Bytes, Utf8, Status),
          error(existence_error(source_sink, path(iconv)), _),
          bad_file(Path, 1, no_iconv(Encoding))),
    (   Status == exit(0)
    ->  true
    ;   iconv(Encoding, "", _, exit(0))
    ->  last_line_number(Utf8, Line),
        bad_file(Path, Line, not_encoded_as(Encoding))
    ;   bad_file(Path, 1, unknown_encoding(Encoding))
    ).

% The input goes through a file: two pipes could block each other.
iconv(Encoding, Bytes, Utf8, Status) :-
    setup_call_cleanup(
        tmp_file_stream(binary, File, Out),
        ( call_cleanup(write(Out, Bytes), close(Out)),
          iconv_file(Encoding, File, Utf8, Status)
        ),
        delete_file(File)).

iconv_file(Encoding, File, Utf8, Status) :-
    setup_call_cleanup(
        process_create(path(iconv), ['-f', Encoding, '-t', 'UTF-8', file(File)],
                       [stdin(null), stdout(pipe(In)), stderr(null), process(Pid)]),
        ( set_stream(In, type(binary)),
          read_string(In, _, Utf8)
        ),
        ( close(In),
          process_wait(Pid, Exit)
        )),
    Status = Exit.

refuse_nul(Bytes, Path) :-
    (   first_code(Bytes, 0, 0, Before)
    ->  sub_string(Bytes, 0, Before, _, Start),
        last_line_number(Start, Line),
        bad_file(Path, Line, nul_byte)
    ;   true
    ).

last_line_number(Text, Line) :-
    unix_line_ends(Text, Unix),
    split_string(Unix, "\n", "", Lines),
    length(Lines, Line).

unix_line_ends(Text, Text) :-
    \+ first_code(Text, 0'\r, 0'\r, _),
    !.
unix_line_ends(Text, Unix) :-
    split_string(Text, "\r", "", [First|Pieces]),
    after_returns(Pieces, Rest),
    atomics_to_string([First|Rest], Unix).

% CR CR LF is one line end: a CR LF written to a Windows text stream.
after_returns([], []).
after_returns([Piece|Pieces], Texts) :-
    (   (   starts_with_newline(Piece)
        ;   Piece == "", Pieces = [Next|_], starts_with_newline(Next)
        )
    ->  Texts = [Piece|Rest]
    ;   Texts = ["\n", Piece|Rest]
    ),
    after_returns(Pieces, Rest).

starts_with_newline(Text) :-
    sub_string(Text, 0, 1, _, "\n").

decode_utf8(Bytes, _, Bytes) :-
    ascii(Bytes),
    !.
decode_utf8(Bytes, Path, Text) :-
    decoded(Bytes, Result),
    (   Result = text(Text)
    ->  true
    ;   split_string(Bytes, "\n", "", Lines),
        nth1(Line, Lines, Encoded),
        \+ ascii(Encoded),
        decoded(Encoded, fault(Why))
    ->  bad_file(Path, Line, Why)
    ).

% Result is text(Text) or fault(Why). Prolog reads a stray byte as Latin-1, which encoding again reveals.
decoded(Bytes, Result) :-
    (   catch(( recoded(Bytes, octet, utf8, Decoded),
                recoded(Decoded, utf8, octet, Bytes),
                \+ first_code(Decoded, 0xD800, 0xDFFF, _),
                \+ first_code(Decoded, 0x110000, 0x7FFFFFFF, _),
                composed(Decoded, Found)
              ),
              error(Formal, Context),
              ( Formal = resource_error(_), throw(error(Formal, Context)) ))
    ->  Result = Found
    ;   Result = fault(not_encoded_as('UTF-8'))
    ).

recoded(Text, Written, Read, Recoded) :-
    setup_call_cleanup(
        new_memory_file(File),
        ( setup_call_cleanup(open_memory_file(File, write, Out, [encoding(Written)]), write(Out, Text), close(Out)),
          memory_file_to_string(File, Found, Read)
        ),
        free_memory_file(File)),
    Recoded = Found.

%!  ascii(+Text) is semidet.

ascii(Text) :-
    \+ first_code(Text, 0x80, 0x10FFFF, _).

composed(Decoded, Result) :-
    (   normal_form(Decoded, Normal)
    ->  atom_string(Normal, Text),
        Result = text(Text)
    ;   combining(Low, High),
        first_code(Decoded, Low, High, _)
    ->  Result = fault(no_unicode_library)
    ;   Result = text(Decoded)
    ).

% Fails if the library, or its foreign part, is missing.
:- if(exists_source(library(unicode))).
normal_form(Text, Normal) :-
    catch(unicode_nfc(Text, Normal), error(existence_error(_, _), _), fail).
:- else.
normal_form(_, _) :-
    fail.
:- endif.

% Accents, Hangul vowels and finals, and the voicing marks of kana.
combining(0x300, 0x36F).
combining(0x1161, 0x11C2).
combining(0x3099, 0x309A).

:- multifile prolog:message//1, dcsharp_messages:file_problem//1.

prolog:message(dcs_file_warning(Path, Line, Why)) -->
    [ url(Path:Line), ': ' ],
    dcsharp_messages:file_problem(Why).

dcsharp_messages:file_problem(out_of_memory) -->
    [ 'the file does not fit in Prolog\'s stacks; raise their limit, as in swipl --stack-limit=8g' ].
dcsharp_messages:file_problem(no_unicode_library) -->
    [ 'this line has an accent as a character of its own, and joining it to its letter needs library(unicode),', nl,
      'which this SWI-Prolog lacks. Install its package utf8proc, or save the file in the form NFC' ].
dcsharp_messages:file_problem(too_large(Limit)) -->
    [ 'the file holds more than ~D bytes; the option max_size(Bytes) raises this limit'-[Limit] ].
dcsharp_messages:file_problem(damaged_gzip) -->
    [ 'the gzip data is damaged or cut short' ].
dcsharp_messages:file_problem(archive) -->
    [ 'this is a spreadsheet or a zip archive, not text; export it as CSV, or unpack it' ].
dcsharp_messages:file_problem(nul_byte) -->
    [ 'a NUL byte: the file is not text, or needs an option such as encoding(utf16le)' ].
dcsharp_messages:file_problem(not_encoded_as(Encoding)) -->
    [ 'this line is not valid ~w. Name the file\'s encoding with an option such as'-[Encoding], nl,
      'encoding(cp1252) (Windows, Western Europe), encoding(cp1251) or encoding(gbk)' ].
dcsharp_messages:file_problem(unknown_encoding(Encoding)) -->
    [ 'the encoding ~w is unknown; `iconv -l` lists the names'-[Encoding] ].
dcsharp_messages:file_problem(no_iconv(Encoding)) -->
    [ 'reading ~w needs the program iconv; install it, or save the file as UTF-8'-[Encoding] ].
