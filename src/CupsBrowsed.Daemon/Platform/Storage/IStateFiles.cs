namespace CupsBrowsed.Daemon.Platform.Storage;

/// <summary>The state folder. Every method may throw <see cref="IOException"/>.</summary>
internal interface IStateFiles
{
    /// <summary>Null when the file does not exist.</summary>
    /// <exception cref="InvalidDataException">It is no regular file, is empty, or is too large.</exception>
    byte[]? Read(StateFile file);

    void Write(StateFile file, byte[] content, bool durable);

    void Delete(StateFile file);

    /// <summary>Renames a damaged file, so that it is neither lost nor in the way, and tells its new path.</summary>
    string SetAside(StateFile file);

    IEnumerable<StateFile> List(string folder);
}

internal readonly record struct StateFile(string Folder, string Name)
{
    /// <summary>The one folder that the backend reads; the others are the daemon's alone.</summary>
    public const string Routes = "routes";

    public override string ToString() => $"{Folder}/{Name}";
}
