:- module(dcsharp_unsupported_formats,
          [ refuse_file/2,
            refuse_foreign/2
          ]).
:- use_module('../base/errors').
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(source).

/** <module> Formats that are not read, and how to convert them */

%!  refuse_file(+Path:atom, +Extension:atom) is det.
%
%   Raises the most helpful bad_file/3 for a file that no reader claims. It advises
%   format/1 only for text that could be in a format that is read.

refuse_file(Path, Extension) :-
    foreign_extension(Extension, Format),
    !,
    bad_file(Path, 1, foreign_format(Format)).
refuse_file(Path, Extension) :-
    % Programs catch unknown_format, so what the contents show only words the message.
    catch(refuse_contents(Path, Extension), error(dcs_error(bad_file(_, _, Found)), _),
          dcs_error(bad_file(Path, 1, unknown_format), [found(Found)])).

refuse_contents(Path, Extension) :-
    catch(source_text(Path, [], Text), error(dcs_error(bad_file(_, _, Why)), _), Text = ""),
    refuse_foreign(Path, Text),
    (   Why == archive
    ->  bad_file(Path, 1, archive)
    ;   ( Why == nul_byte ; unread_extension(Extension) ; is_json(Text) )
    ->  bad_file(Path, 1, unread_format)
    ;   bad_file(Path, 1, unknown_format)
    ).

unread_extension(Extension) :-
    memberchk(Extension, [ arff, bug, bugs, dne, erg, evid, html, jags, json, jsonl, pdf, py, r, sql, stan,
                           toml, yaml, yml ]).

is_json(Text) :-
    split_string(Text, "", " \t\n", [Content]),
    sub_string(Content, 0, 1, _, First),
    memberchk(First, ["{", "["]).

% Other formats of networks.
foreign_extension(xml, xmlbif).
foreign_extension(xmlbif, xmlbif).
foreign_extension(bifxml, xmlbif).
foreign_extension(xbif, xmlbif).
foreign_extension(xdsl, xdsl).
foreign_extension(net, net).
foreign_extension(dsc, dsc).
foreign_extension(uai, uai).

%!  refuse_foreign(+Path:atom, +Text:string) is det.
%
%   @error bad_file(Path, 1, Why) if Text starts as another format does.

refuse_foreign(Path, Text) :-
    (   sub_string(Text, 0, 2000, _, Start)
    ->  true
    ;   Start = Text
    ),
    split_string(Start, "\n", " \t", Lines),
    exclude(no_content, Lines, Content),
    (   Content = [First|_],
        split_string(First, " \t{", "", [Word|_]),
        opening(Word, Start, Why)
    ->  bad_file(Path, 1, Why)
    ;   true
    ).

no_content(Line) :-
    (   Line == ""
    ;   member(Comment, ["%", "#", "//", "c "]),
        sub_string(Line, 0, _, _, Comment)
    ),
    !.

opening(Word, Start, Why) :-
    sub_string(Word, 0, _, _, "<"),
    (   sub_string(Start, _, _, _, "<smile")
    ->  Why = foreign_format(xdsl)
    ;   Why = xml_bif
    ).
opening("net", _, foreign_format(net)).
opening("node", _, foreign_format(net)).
opening("belief", _, foreign_format(dsc)).
opening("BAYES", _, foreign_format(uai)).
opening("MARKOV", _, foreign_format(uai)).

converter(xmlbif, 'XMLBIF', pgmpy('XMLBIFReader')).
converter(xdsl, 'GeNIe\'s XDSL', pgmpy('XDSLReader')).
converter(uai, 'the UAI format', own).
converter(net, 'Hugin\'s NET format', bnlearn('read.net')).
converter(dsc, 'Microsoft\'s DSC format', bnlearn('read.dsc')).

:- multifile dcsharp_messages:file_problem//1.

dcsharp_messages:file_problem(unread_format) -->
    [ 'this format is not read. Save a table as CSV or TSV, a network as BIF, and a program as ProbLog' ].
dcsharp_messages:file_problem(xml_bif) -->
    dcsharp_messages:file_problem(foreign_format(xmlbif)).
dcsharp_messages:file_problem(foreign_format(Format)) -->
    { converter(Format, Name, Tool) },
    [ 'this looks like ~w, but networks are read from plain BIF only. '-[Name] ],
    conversion(Tool, Format).

conversion(pgmpy(Reader), Extension) -->
    [ 'Convert it in Python:', nl,
      '    from pgmpy.readwrite import ~w, BIFWriter'-[Reader], nl,
      '    open("net.bif", "w").write(str(BIFWriter(~w("net.~w").get_model())))'-[Reader, Extension] ].
conversion(bnlearn(Reader), Extension) -->
    [ 'Convert it in R:', nl,
      '    bnlearn::write.bif("net.bif", bnlearn::~w("net.~w"))'-[Reader, Extension] ].
conversion(own, _) -->
    [ 'Convert it here:', nl,
      '    ?- use_module(library(dcsharp/uai)), uai_to_bif("net.uai", "net.bif").' ].
