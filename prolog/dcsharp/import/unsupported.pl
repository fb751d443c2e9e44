:- module(dcsharp_unsupported_formats,
          [ foreign_extension/2,
            refuse_foreign/2
          ]).
:- use_module(library(apply)).
:- use_module(library(lists)).
:- use_module(source).

/** <module> Network formats that are not read, and how to turn them into BIF */

%!  foreign_extension(?Extension:atom, ?Format:atom) is nondet.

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
