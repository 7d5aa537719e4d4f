namespace CupsBrowsed.Daemon.Configuration.Rules;

/// <summary>
/// A POSIX extended regular expression that ignores case. All ways through it are followed together, so a match takes
/// linear time. .NET's linear engine does that too, but takes a quarter of a megabyte for each pattern.
/// </summary>
internal sealed class PosixPattern(PatternStep[] steps, Func<char, bool>[] sets)
{
    private const int MaxStepsOnStack = 256;

    /// <exception cref="FormatException">The message says what the pattern has that is wrong.</exception>
    public static PosixPattern Compile(string pattern) => new PatternParser(pattern).Parse();

    public static bool IsWordCharacter(char character) => char.IsLetterOrDigit(character) || character == '_';

    /// <summary>Whether it is found anywhere in the text.</summary>
    public bool IsMatch(string text)
    {
        // The step after the last stands for a match.
        var count = steps.Length + 1;
        var memory = count <= MaxStepsOnStack ? stackalloc int[count * 3] : new int[count * 3];
        var visits = new Visits(memory[..count], memory.Slice(count, count));
        var survivors = memory[(count * 2)..];
        var surviving = 0;
        for (var position = 0; position <= text.Length; position++)
        {
            if (surviving == 0 && !MayStartAt(text, position))
            {
                continue;
            }

            visits.StartRound();
            visits.Add(0);
            foreach (var survivor in survivors[..surviving])
            {
                visits.Add(survivor);
            }

            surviving = 0;
            while (visits.TryTake(out var index))
            {
                if (index == steps.Length)
                {
                    return true;
                }

                FollowWithoutReading(index, text, position, ref visits);
                if (position < text.Length && Reads(steps[index], text[position]))
                {
                    survivors[surviving++] = index + 1;
                }
            }
        }

        return false;
    }

    private static bool IsWordBoundary(string text, int position)
    {
        var afterWord = position > 0 && IsWordCharacter(text[position - 1]);
        var beforeWord = position < text.Length && IsWordCharacter(text[position]);
        return afterWord != beforeWord;
    }

    /// <summary>A quick test that spares most positions the work.</summary>
    private bool MayStartAt(string text, int position) =>
        steps switch
        {
            [{ Kind: StepKind.Character }, ..] => position < text.Length && Reads(steps[0], text[position]),
            [{ Kind: StepKind.TextStart }, ..] => position == 0,
            _ => true,
        };

    private void FollowWithoutReading(int index, string text, int position, ref Visits visits)
    {
        var step = steps[index];
        if (step.Kind is StepKind.Fork or StepKind.Jump)
        {
            visits.Add(index + step.Value);
        }

        var goesOn = step.Kind switch
        {
            StepKind.Fork => true,
            StepKind.TextStart => position == 0,
            StepKind.TextEnd => position == text.Length,
            StepKind.WordBoundary => IsWordBoundary(text, position),
            StepKind.NoWordBoundary => !IsWordBoundary(text, position),
            _ => false,
        };
        if (goesOn)
        {
            visits.Add(index + 1);
        }
    }

    private bool Reads(PatternStep step, char character) =>
        step.Kind switch
        {
            StepKind.Character => char.ToUpperInvariant(character) == step.Value,
            StepKind.Set => sets[step.Value](character),
            _ => step.Kind == StepKind.AnyCharacter,
        };

    /// <summary>The steps to visit at one position of the text, each at most once.</summary>
    private ref struct Visits(Span<int> lastRounds, Span<int> pending)
    {
        private readonly Span<int> lastRounds = lastRounds;
        private readonly Span<int> pending = pending;
        private int round;
        private int count;

        public void StartRound() => round++;

        public void Add(int step)
        {
            if (lastRounds[step] != round)
            {
                lastRounds[step] = round;
                pending[count++] = step;
            }
        }

        public bool TryTake(out int step)
        {
            step = count > 0 ? pending[--count] : -1;
            return step >= 0;
        }
    }
}
