using CupsBrowsed.Printing;

namespace CupsBrowsed.Backend.Cupsd;

/// <summary>Keeps a job's steps on the job in cupsd, for <c>cups-browsed explain</c>. Printing works without it.</summary>
internal sealed class StoryWriter(LocalJob job, TimeProvider clock)
{
    /// <summary>A quick job is saved only once, at its end.</summary>
    private static readonly TimeSpan Delay = TimeSpan.FromMilliseconds(250);

    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(2);

    private readonly Lock gate = new();
    private ImmutableArray<JobStep> steps = [];
    private Task saving = Task.CompletedTask;
    private bool hasNews;
    private bool isRefused;

    /// <summary>Whether earlier runs may have left steps, which have to be read before the next save.</summary>
    public bool Continues { get; set; } = true;

    public void Add(JobStepKind kind, string text, string? member = null, string? format = null)
    {
        lock (gate)
        {
            steps = JobStory.Shorten(
                steps.Add(new JobStep(clock.GetUtcNow(), kind, text) { Member = member, Format = format })
            );
            if (!hasNews)
            {
                hasNews = true;
                _ = SaveLaterAsync();
            }
        }
    }

    /// <summary>Call it before the job ends, after which cupsd takes no change.</summary>
    public async Task SaveAsync()
    {
        Task saved;
        lock (gate)
        {
            var earlier = saving;
            saved = saving = Task.Run(() => WriteAfterAsync(earlier));
        }

        await saved.WaitAsync(Patience, clock).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private async Task SaveLaterAsync()
    {
        await Task.Delay(Delay, clock);
        await SaveAsync();
    }

    private async Task WriteAfterAsync(Task earlier)
    {
        await earlier;
        if (isRefused || !hasNews)
        {
            return;
        }

        var stored = Continues ? await job.ReadAttributesAsync([JobStory.AttributeName]) : [];
        lock (gate)
        {
            hasNews = false;
            if (stored is null)
            {
                return;
            }

            steps = [.. JobStory.Read(stored), .. steps];
            Continues = false;
        }

        // A policy that forbids it would put an error into cupsd's log for each try.
        isRefused = !await job.TrySetStoryAsync(steps) && await job.ReadAsync() != LocalJobState.Unreachable;
    }
}
