using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace CupsBrowsed.Lab;

/// <summary>Waits on conditions. The deadline is generous, because it only matters to a test that fails.</summary>
public static class Eventually
{
    public static TimeSpan Deadline { get; } =
        TimeSpan.FromSeconds(
            int.TryParse(Environment.GetEnvironmentVariable("LAB_DEADLINE"), out var seconds) ? seconds : 90
        );

    public static void True(
        Func<bool> condition,
        TimeSpan? within = null,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    )
    {
        var clock = Stopwatch.StartNew();
        while (!condition())
        {
            if (clock.Elapsed > (within ?? Deadline))
            {
                throw new LabException($"Waited {clock.Elapsed.TotalSeconds:0} s in vain for: {what}");
            }

            Thread.Sleep((int)Math.Clamp(clock.ElapsedMilliseconds / 8, 5, 200));
        }
    }

    /// <summary>The first result that is not null.</summary>
    public static T Get<T>(
        Func<T?> probe,
        TimeSpan? within = null,
        [CallerArgumentExpression(nameof(probe))] string what = ""
    )
        where T : class
    {
        T? found = null;
        True(() => (found = probe()) is not null, within, what);
        return found!;
    }

    /// <summary>For promises that something does not happen: the condition must hold all through the period.</summary>
    public static void Stays(
        Func<bool> condition,
        TimeSpan period,
        [CallerArgumentExpression(nameof(condition))] string what = ""
    )
    {
        var clock = Stopwatch.StartNew();
        while (condition())
        {
            if (clock.Elapsed > period)
            {
                return;
            }

            Thread.Sleep(100);
        }

        throw new LabException($"After {clock.Elapsed.TotalSeconds:0.0} s this no longer held: {what}");
    }
}
