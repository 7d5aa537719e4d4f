using System.Globalization;

namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>Reads a POSIX extended regular expression as the GNU C library does.</summary>
internal sealed class PatternParser(string pattern)
{
    private const int MaxLength = 2048;
    private const int MaxNesting = 50;
    private const int MaxSteps = 10_000;
    private const string UnclosedBracket = "has a [ that is never closed";

    private readonly List<Func<char, bool>> sets = [];
    private int position;

    private bool AtEnd => position == pattern.Length;

    /// <exception cref="FormatException">The message says what the pattern has that is wrong.</exception>
    public PosixPattern Parse()
    {
        Demand(pattern.Length <= MaxLength, $"has a pattern of more than {MaxLength} characters, the limit");
        var steps = Alternatives(depth: 0);
        return new PosixPattern([.. steps], [.. sets]);
    }

    private static void Demand(bool condition, string problem)
    {
        if (!condition)
        {
            throw new FormatException(problem);
        }
    }

    private static void DemandRoom(long steps)
    {
        if (steps > MaxSteps)
        {
            throw new FormatException($"has a pattern that repeats to more than {MaxSteps} steps, the limit");
        }
    }

    private static List<PatternStep> Repeat(List<PatternStep> atom, int least, int? most)
    {
        DemandRoom((atom.Count + 1L) * (most ?? least + 1L));
        var steps = Enumerable.Repeat(atom, least).SelectMany(copy => copy).ToList();
        if (most is null)
        {
            return [.. steps, new(StepKind.Fork, atom.Count + 2), .. atom, new(StepKind.Jump, -atom.Count - 1)];
        }

        for (var count = least; count < most; count++)
        {
            steps.Add(new(StepKind.Fork, atom.Count + 1));
            steps.AddRange(atom);
        }

        return steps;
    }

    private static Func<char, bool> NamedClass(string name) =>
        name switch
        {
            "alpha" or "upper" or "lower" => char.IsLetter,
            "digit" => char.IsAsciiDigit,
            "alnum" => char.IsLetterOrDigit,
            "xdigit" => char.IsAsciiHexDigit,
            "space" => char.IsWhiteSpace,
            "blank" => character => character is ' ' or '\t',
            "punct" => character => character is > ' ' and <= '~' && !char.IsAsciiLetterOrDigit(character),
            "cntrl" => char.IsControl,
            "graph" => character => !char.IsControl(character) && !char.IsWhiteSpace(character),
            "print" => character => !char.IsControl(character),
            _ => throw new FormatException("has an unknown character class"),
        };

    private List<PatternStep> Alternatives(int depth)
    {
        var steps = Sequence(depth);
        while (Take("|"))
        {
            var other = Sequence(depth);
            steps = [new(StepKind.Fork, steps.Count + 2), .. steps, new(StepKind.Jump, other.Count + 1), .. other];
            DemandRoom(steps.Count);
        }

        return steps;
    }

    /// <summary>A closing parenthesis outside any group is an ordinary character.</summary>
    private List<PatternStep> Sequence(int depth)
    {
        List<PatternStep> steps = [];
        while (!AtEnd && pattern[position] != '|' && (pattern[position] != ')' || depth == 0))
        {
            var mayRepeat = pattern[position] is not ('^' or '$');
            var atom = Take("(") ? Group(depth + 1) : [Element(pattern[position++])];
            while (mayRepeat && Repetition() is var (least, most))
            {
                atom = Repeat(atom, least, most);
            }

            steps.AddRange(atom);
            DemandRoom(steps.Count);
        }

        return steps;
    }

    private List<PatternStep> Group(int depth)
    {
        Demand(depth <= MaxNesting, $"has a pattern that nests more than {MaxNesting} deep, the limit");
        var steps = Alternatives(depth);
        Demand(Take(")"), "has a ( that is never closed");
        return steps;
    }

    private PatternStep Element(char character) =>
        character switch
        {
            '*' or '+' or '?' or '{' => throw new FormatException(
                $"has a {character} with nothing before it to repeat (any text is written .*)"
            ),
            '^' => new(StepKind.TextStart),
            '$' => new(StepKind.TextEnd),
            '.' => new(StepKind.AnyCharacter),
            '[' => Bracket(),
            '\\' => Escape(Next("ends in a backslash")),
            _ => new(StepKind.Character, char.ToUpperInvariant(character)),
        };

    private PatternStep Escape(char character) =>
        character switch
        {
            >= '1' and <= '9' => throw new FormatException("has a back-reference, which could take exponential time"),
            'w' or 'W' => Set([PosixPattern.IsWordCharacter], negated: character == 'W'),
            's' or 'S' => Set([char.IsWhiteSpace], negated: character == 'S'),
            'b' or '<' or '>' => new(StepKind.WordBoundary),
            'B' => new(StepKind.NoWordBoundary),
            _ => new(StepKind.Character, char.ToUpperInvariant(character)),
        };

    private (int Least, int? Most)? Repetition()
    {
        if (AtEnd || pattern[position] is not ('*' or '+' or '?' or '{'))
        {
            return null;
        }

        return pattern[position++] switch
        {
            '*' => (0, null),
            '+' => (1, null),
            '?' => (0, 1),
            _ => Interval(),
        };
    }

    private (int Least, int? Most) Interval()
    {
        var bounds = Until("}", "has a { that is never closed").Split(',');
        Demand(
            bounds is not [""] && bounds.Length <= 2 && bounds.All(bound => bound.All(char.IsAsciiDigit)),
            "has a { } that holds no count"
        );
        var least = Count(bounds[0]);
        int? most = bounds[^1].Length == 0 ? null : Count(bounds[^1]);
        Demand(most is null || most >= least, "has a range that runs backwards");
        return (least, most);

        static int Count(string digits) =>
            int.TryParse($"0{digits}", CultureInfo.InvariantCulture, out var count) ? count : int.MaxValue;
    }

    /// <summary>Here a backslash is itself, and a <c>]</c> that comes first is a member.</summary>
    private PatternStep Bracket()
    {
        var negated = Take("^");
        List<Func<char, bool>> members = [];
        while (members.Count == 0 || !Take("]"))
        {
            members.Add(Take("[:") ? NamedClass(Until(":]", UnclosedBracket)) : Range());
        }

        return Set([.. members], negated);
    }

    private Func<char, bool> Range()
    {
        var first = Member();
        var last = !pattern.AsSpan(position).StartsWith("-]") && Take("-") ? Member() : first;
        Demand(first <= last, "has a range that runs backwards");
        return character =>
            char.IsBetween(char.ToUpperInvariant(character), first, last)
            || char.IsBetween(char.ToLowerInvariant(character), first, last);
    }

    private char Member()
    {
        if (!Take("[.") && !Take("[="))
        {
            return Next(UnclosedBracket);
        }

        var element = Until($"{pattern[position - 1]}]", UnclosedBracket);
        Demand(element.Length == 1, "has an unknown collating element");
        return element[0];
    }

    private PatternStep Set(Func<char, bool>[] members, bool negated)
    {
        sets.Add(Contains);
        return new(StepKind.Set, sets.Count - 1);

        bool Contains(char character)
        {
            foreach (var member in members)
            {
                if (member(character))
                {
                    return !negated;
                }
            }

            return negated;
        }
    }

    private char Next(string problem) => AtEnd ? throw new FormatException(problem) : pattern[position++];

    private bool Take(string text)
    {
        var found = pattern.AsSpan(position).StartsWith(text);
        position += found ? text.Length : 0;
        return found;
    }

    private string Until(string end, string problem)
    {
        var length = pattern.AsSpan(position).IndexOf(end);
        Demand(length >= 0, problem);
        var text = pattern.Substring(position, length);
        position += length + end.Length;
        return text;
    }
}
