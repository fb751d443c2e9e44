:- module(test_output_file, []).
:- use_module(library(plunit)).
:- use_module('../prolog/dcsharp').
:- use_module('../prolog/dcsharp/base/output_file').
:- use_module('../prolog/dcsharp/uai').
:- use_module(library(filesex)).
:- use_module(library(lists)).
:- use_module(library(process)).
:- use_module(library(prolog_wrap)).
:- use_module(library(readutil)).

/** <module> What writing a file keeps. Each test runs in a new folder. */

lamp ~ bernoulli(0.25).

enter(Before-Folder) :-
    tmp_file(dcsharp, Folder),
    make_directory(Folder),
    working_directory(Before, Folder).

leave(Before-Folder) :-
    working_directory(_, Before),
    delete_directory_and_contents(Folder).

saved(Name, Text) :-
    writable_path(Name, Path),
    replace_file(Path, put_text(Text)).

put_text(Text, Out) :-
    write(Out, Text).

holds(Name, Text) :-
    read_file_to_string(Name, Found, [encoding(utf8)]),
    Found == Text.

% As `ls -l` shows it.
file_mode(Name, Mode) :-
    process_create(path(ls), ['-l', Name], [stdout(pipe(Out))]),
    call_cleanup(read_line_to_string(Out, Line), close(Out)),
    split_string(Line, " ", " .@+", [Mode|_]).

names(Names) :-
    directory_files('.', All),
    subtract(All, ['.', '..'], Found),
    msort(Found, Names).

linked(none).
linked(hard) :-
    link_file('a.csv', 'b.csv', hard).
linked(symbolic) :-
    link_file('a.csv', 'b.csv', symbolic).

raises(Out) :-
    write(Out, half),
    throw(stopped).

fails(Out) :-
    write(Out, half),
    fail.

draft_mode(Mode, Out) :-
    stream_property(Out, file_name(Draft)),
    file_mode(Draft, Mode).

% A disk that takes two more bytes.
fill_disk :-
    wrap_predicate(dcsharp_output_file:copy_range(In, Start, _, Out), full_disk, _,
                   (   seek(In, Start, bof, _),
                       seek(Out, Start, bof, _),
                       copy_stream_data(In, Out, 2),
                       flush_output(Out),
                       throw(disk_full)
                   )).

:- begin_tests(output_file, [condition(current_prolog_flag(unix, true))]).

test(mode_stays, [ forall(( member(Bits-Mode, [0o600-"-rw-------", 0o664-"-rw-rw-r--"]),
                            member(Link, [none, hard]) )),
                   setup(enter(State)), cleanup(leave(State)), true(Found == Mode)
                 ]) :-
    saved('a.csv', "old"),
    chmod('a.csv', Bits),
    linked(Link),
    saved('a.csv', "new"),
    assertion(holds('a.csv', "new")),
    file_mode('a.csv', Found).

test(new_file_has_the_usual_mode, [setup(enter(State)), cleanup(leave(State)), Found == Usual]) :-
    open(usual, write, Out),
    close(Out),
    file_mode(usual, Usual),
    saved('a.csv', "new"),
    file_mode('a.csv', Found).

test(draft_is_private, [setup(enter(State)), cleanup(leave(State))]) :-
    saved('a.csv', "old"),
    writable_path('a.csv', Path),
    replace_file(Path, draft_mode(Mode)),
    assertion(sub_string(Mode, _, _, 0, "------")).

test(links_stay, [ forall(( member(Link, [hard, symbolic]), member(Name, ['a.csv', 'b.csv']),
                            member(Text, ["", "n", "new", "n\xE9\wer and longer"]) )),
                   setup(enter(State)), cleanup(leave(State)), true(Names == ['a.csv', 'b.csv'])
                 ]) :-
    saved('a.csv', "old"),
    linked(Link),
    saved(Name, Text),
    assertion(( holds('a.csv', Text), holds('b.csv', Text), same_file('a.csv', 'b.csv') )),
    names(Names).

test(parent_of_a_linked_folder, [ forall(member(Name, ['short/link.csv', 'short/../a.csv'])),
                                  setup(enter(State)), cleanup(leave(State))
                                ]) :-
    make_directory_path('deep/er'),
    link_file('deep/er', short, symbolic),
    link_file('../a.csv', 'deep/er/link.csv', symbolic),
    saved('a.csv', "other"),
    saved(Name, "new"),
    assertion(( holds('deep/a.csv', "new"), holds('a.csv', "other") )).

test(loop_of_links, [ forall(member(Link, ['a.csv', 'short/../../a.csv'])),
                      setup(enter(State)), cleanup(leave(State)), error(permission_error(_, _, _))
                    ]) :-
    make_directory_path('deep/er'),
    link_file('deep/er', short, symbolic),
    link_file(Link, 'a.csv', symbolic),
    saved('a.csv', "new").

test(reader_keeps_the_old_text, [setup(enter(State)), cleanup(leave(State)), Text == "old"]) :-
    saved('a.csv', "old"),
    setup_call_cleanup(open('a.csv', read, In, [bom(false)]),
                       ( saved('a.csv', "new"), read_string(In, _, Text) ),
                       close(In)).

test(failed_write_loses_nothing, [ forall(( member(Link, [none, hard]), member(Write, [raises, fails]) )),
                                   setup(enter(State)), cleanup(leave(State)), true(After == Before)
                                 ]) :-
    saved('a.csv', "old"),
    linked(Link),
    names(Before),
    writable_path('a.csv', Path),
    \+ catch(replace_file(Path, Write), stopped, fail),
    assertion(holds('a.csv', "old")),
    names(After).

test(full_disk_loses_nothing, [setup(enter(State)), cleanup(leave(State))]) :-
    saved('a.csv', "old"),
    linked(hard),
    setup_call_cleanup(fill_disk,
                       \+ catch(saved('a.csv', "newer and longer"), disk_full, fail),
                       unwrap_predicate(dcsharp_output_file:copy_range/4, full_disk)),
    assertion(holds('b.csv', "old")).

test(pipe_is_written_into, [ forall(member(Link-Name, [none-'a.csv', symbolic-'b.csv'])),
                             setup(enter(State)), cleanup(leave(State)), true(Text == "new")
                           ]) :-
    process_create(path(mkfifo), ['a.csv'], []),
    linked(Link),
    thread_create(saved(Name, "new"), Writer),
    setup_call_cleanup(open('a.csv', read, In), read_string(In, _, Text), close(In)),
    thread_join(Writer),
    file_mode('a.csv', Mode),
    assertion(sub_string(Mode, 0, _, _, "p")).

test(one_file_for_two_outputs,
     [ forall(member(Make-Other,
                     [ true-'a.csv', true-"./a.csv", make_directory(d)-'d/../a.csv',
                       link_file('.', d, symbolic)-'d/a.csv', linked(symbolic)-'b.csv',
                       ( saved('a.csv', "old"), linked(hard) )-'b.csv'
                     ])),
       setup(enter(State)), cleanup(leave(State)), error(permission_error(write, file, _))
     ]) :-
    call(Make),
    dcs_posterior([lamp], [], _, [file('a.csv'), draws(Other)]).

test(one_name_in_two_folders, [setup(enter(State)), cleanup(leave(State))]) :-
    make_directory(d),
    dcs_posterior([lamp], [], _, [file('a.csv'), draws('d/a.csv')]),
    assertion(( exists_file('a.csv'), exists_file('d/a.csv') )).

test(conversion_keeps_its_source,
     [setup(enter(State)), cleanup(leave(State)), error(permission_error(write, file, _))]) :-
    saved('net.uai', "BAYES 1 2 1 1 0 2 0.5 0.5"),
    uai_to_bif('net.uai', './net.uai').

:- end_tests(output_file).
