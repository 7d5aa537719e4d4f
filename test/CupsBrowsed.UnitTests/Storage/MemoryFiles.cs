using CupsBrowsed.Daemon.Platform.Storage;

namespace CupsBrowsed.UnitTests.Storage;

internal sealed class MemoryFiles : IStateFiles
{
    public Dictionary<StateFile, byte[]> Content { get; } = [];

    public bool IsFull { get; set; }

    /// <summary>Runs before and after each change, and may throw.</summary>
    public Action AtRisk { get; set; } = () => { };

    public byte[]? Read(StateFile file) => Content.GetValueOrDefault(file);

    public void Write(StateFile file, byte[] content, bool durable)
    {
        AtRisk();
        Content[file] = IsFull ? throw new IOException("No space left on device") : content;
        AtRisk();
    }

    public void Delete(StateFile file)
    {
        AtRisk();
        Content.Remove(file);
    }

    /// <summary>Only a file that the test damaged may turn out to be so.</summary>
    public HashSet<StateFile> Damaged { get; } = [];

    public string SetAside(StateFile file) =>
        Damaged.Remove(file) && Content.Remove(file)
            ? $"{file}.damaged"
            : throw new InvalidOperationException($"{file} is damaged");

    public IEnumerable<StateFile> List(string folder) => [.. Content.Keys.Where(file => file.Folder == folder)];
}
